"""The best order in which to test hypotheses one after another, each at the whole α."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from scipy.special import ndtri

from swcore.common.arrays import Key
from swcore.design.design import Design
from swcore.design.success import Success
from swcore.graphs.graph import Graph
from swcore.inputs.plan import Plan
from swcore.planning.optimal_weights import Over, over_designs
from swcore.planning.outcomes import success_scores
from swcore.planning.power_model import PowerModel

_POINTS = 1 << 16  # all orders meet the same points, so these are enough to rank them
_SAME_POWER = 1e-12  # a smaller difference is floating-point noise


def best_order(designs: Sequence[Design], n: float, plan: Plan, success: Success, over: Over = "mean") -> Key:
    """The fixed order with the most power for `success`, and among those with the most mean power, at a single look.

    All orders are tried. An order rejects its first k hypotheses when each is significant by itself, so one table of
    the probabilities that all of a set are significant serves every order.

    >>> best_order([Design([1, 3, 2], np.eye(3))], 1, Plan(), "expected")
    (1, 2, 0)
    """
    count = len(designs[0].names)
    in_turn = plan.without_looks().with_graph(Graph.fixed_sequence(count))
    masks = np.arange(1 << count)
    contains = (masks[:, None] & masks) == masks  # at [mask, subset]
    all_significant = []  # the probability, at [design, subset]
    for design in designs:
        model = PowerModel(design, in_turn)
        significant = model.noise(_POINTS).T + model.means(n) >= -ndtri(plan.alpha)
        frequencies = np.bincount(significant @ (1 << np.arange(count)), minlength=len(masks))
        all_significant.append(frequencies @ contains / _POINTS)

    # Where orders tie, as when every power is 1, the one that starts with the strongest effects comes first.
    strongest = np.argsort(-PowerModel(designs[0], in_turn).drift, kind="stable")
    orders = np.array(list(permutations(strongest)))
    tested = np.cumsum(1 << orders, axis=1)  # the bit mask of the hypotheses so far, at [order, step]
    step_power = np.array(all_significant)[:, tested]  # at [design, order, step]
    power = mean_power = over_designs(step_power.mean(axis=2), over)
    if success != "expected":
        step = success_scores(success, count)[tested].argmax(axis=1)  # the first that is a success
        power = over_designs(step_power[:, np.arange(len(orders)), step], over)
    best = np.where(power >= power.max() - _SAME_POWER, mean_power, -1).argmax()
    return tuple(orders[best].tolist())
