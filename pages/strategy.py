"""Strategy: which hypotheses come first, and where does their α go?"""

import numpy as np

from pages.components import state, text
from swcore.summaries.inputs import matrix_table

with text.input_errors():
    if cells := state.sheet().graph:
        text.table(matrix_table(np.array(cells.graph().transitions)))
