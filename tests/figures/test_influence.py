"""The influence plot and the tables show the Σ̂ that is estimated."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from swcore import Difference, TerminalScore, read_table
from swcore.estimation.compared_arms import compared_arms
from swcore.estimation.effects import contrasts_of, stacked
from swcore.figures import influence
from swcore.paper.examples import EXAMPLE_TRIAL
from swcore.summaries import effects_text

TRIAL = read_table(EXAMPLE_TRIAL)
TERMINAL = TerminalScore("terminal_event", "score", 15)
SIGMA_23 = 500 * 1.83003132  # the paper's appendix


def stack_of(table, *endpoints):
    arms = compared_arms(table, "treatment", 0, None, False)
    return stacked([each for endpoint in endpoints for each in contrasts_of(endpoint, arms)], arms)


def checked(figure):
    return go.Figure(figure.to_dict())


def test_the_points_the_ellipse_and_the_table_all_give_sigma():
    stack = stack_of(TRIAL, TERMINAL)
    treated, control, ellipse = checked(influence.influence_plot(stack, 1, 2)).data
    assert np.dot(treated.x + control.x, treated.y + control.y) / 500 == pytest.approx(SIGMA_23)
    assert np.mean(np.multiply(ellipse.x, ellipse.y)[:-1]) / 2 == pytest.approx(SIGMA_23)
    assert effects_text.covariance_table(stack).columns[-1].values[1] == pytest.approx(SIGMA_23)


def test_scores_that_an_event_cuts_short_are_told_from_missing_ones():
    assert effects_text.has_subjects_cut_short(stack_of(TRIAL, TERMINAL))
    assert not effects_text.has_subjects_cut_short(stack_of(TRIAL, Difference("terminal_event"), Difference("score")))


def test_a_large_trial_is_sampled_and_says_so():
    stack = stack_of(pd.concat([TRIAL] * 10), TERMINAL)
    treated, control, _ = influence.influence_plot(stack, 0, 1).data
    assert len(treated.x) + len(control.x) == influence.MOST_POINTS
    assert "drawn at random" in influence.influence_caption(stack, 0, 1)


def test_one_estimate_has_a_histogram_with_its_name_as_text():
    figure = checked(influence.influence_histogram(stack_of(TRIAL, Difference("terminal_event", name="<b>x</b>"))))
    assert sum(sum(bars.y) for bars in figure.data) == 500
    assert figure.layout.xaxis.title.text == "Influence on H1: &lt;b&gt;x&lt;/b&gt;"
