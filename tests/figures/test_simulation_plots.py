"""The plots of simulated error rates and power."""

import plotly.graph_objects as go

from swcore import Plan, TerminalTrial
from swcore.figures.simulation_plots import error_plot
from swcore.paper.simulation_studies import run_study


def test_the_label_of_alpha_is_clear_of_its_line_and_of_the_last_row():
    figure = go.Figure(error_plot(run_study(TerminalTrial(200), Plan(), 200, 0)).to_dict())
    (label,) = figure.layout.annotations
    assert (label.text, label.x, label.xanchor) == ("α = 0.025", 0.025, "left")
    assert label.xshift > figure.layout.shapes[-1].line.width
    assert figure.layout.yaxis.range[0] - max(max(trace.y) for trace in figure.data) > 0.9  # rows
