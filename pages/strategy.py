"""Strategy: which hypotheses come first, and where does their α go?"""

from pages.components import state, text
from pages.components.graph_editor import graph_editor, graph_picture
from swcore.editing.ready_graphs import shown_graph

if graph_editor("analysis"):
    with text.input_errors():
        graph_picture(shown_graph(state.sheet()).graph(), state.sheet().names())
