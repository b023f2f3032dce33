"""The weighted signed Wald test of Pipper, Nordland and Holst (2025). `docs/paper.md` has it in 40 plain lines.

- `statistic.py` computes Q, the paper's SW.
- `null_exact.py` gives its p-value for two or three hypotheses, and `null_sampled.py` for more.
- The other files only make that sampling quick and precise.
"""

import numpy as np
from scipy.special import ndtri

from swcore.common.arrays import Floats, Ints
from swcore.inference.base import JointNormalTest, Sampler, Wording
from swcore.inference.signed_wald.null_exact import pair_tail, triple_tail
from swcore.inference.signed_wald.null_sampled import WaldSampler
from swcore.inference.signed_wald.statistic import q_and_dual, q_table, q_table_of_draws
from swcore.numerics.matrices import blocks

JOINT_FROM = 0.01
"""On a graph, a member with less than this part of the largest share is tested on its own, so a tiny edge is a gate."""

REFERENCE_LEVEL = 0.025
"""The level at which shares become weights. It is not the plan's α, so that p-values do not depend on α."""

_NEWTON_STEPS = 60
_NEWTON_TOLERANCE = 1e-9  # relative to the critical distance
_SOLVED_AT_ONCE = 2048  # intersections, which keeps their matrices within some 60 MB


class SignedWald(JointNormalTest):
    """The squared distance from the weighted z-scores to the null."""

    wording = Wording(
        summary="The distance from the estimates to the null, using the correlations.",
        method=(
            "the weighted signed Wald test (Pipper, Nordland and Holst, 2025, arXiv:2511.07096): the squared distance "
            "from the weighted estimates to the null, in the metric of their estimated joint covariance, referred to "
            "its large-sample distribution at the margins"
        ),
        on_graph=(
            "Its use on a graph is an extension made in Signed Wald Explorer, and is not part of that paper. In each "
            f"intersection, the members with at least {JOINT_FROM:.0%} of the largest share are tested jointly at α "
            f"times the sum of their shares, with weight 1/Φ⁻¹(1 − {REFERENCE_LEVEL}·s) for a share s. Any other "
            "member is tested on its own at α times its share."
        ),
        symbol="Q",
        meaning="Q is the squared distance from the weighted z-scores to the null.",
        rejects_when="≥",
    )
    needs_variance = True
    weights_are_shares = False
    grows_with_members = True
    corner = "rounded"

    def graph_weights(self, shares: Floats) -> tuple[Floats, Floats]:
        # Weights multiply z-scores. These make the z that a member needs alone proportional to Bonferroni's.
        joint = (shares > 0) & (shares >= JOINT_FROM * (1 - 1e-12) * shares.max(axis=1, keepdims=True))
        weights = np.where(joint, -1 / ndtri(REFERENCE_LEVEL * shares), 0)
        return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300), np.where(joint, 0, shares)

    def statistic(self, z: Floats, corr: Floats, members: Ints, weights: Floats) -> Floats:
        x = weights[..., None] * z[members]
        if members.shape[1] == 1:
            return np.maximum(x[:, 0], 0) ** 2
        member_corr = blocks(corr, members)
        if corr.ndim == 3:  # simulated trials, each with its own estimated correlations
            return np.array([q_table(x[i], member_corr[:, i])[-1] for i in range(len(x))])
        if z.shape[1] > 1:  # many points with known correlations, as in a power
            return np.array([q_table_of_draws(x[i], member_corr[i])[-1] for i in range(len(x))])
        return q_and_dual(x[..., 0], member_corr)[0][:, None]  # observed data, on a graph

    def statistic_table(self, z: Floats, corr: Floats, weights: Floats) -> Floats:
        x = weights[:, None] * z
        if corr.ndim == 2 and z.shape[1] > 1:  # many points with known correlations
            return q_table_of_draws(x, corr)
        return q_table(x, corr.reshape(-1, *corr.shape[-2:]))  # observed data with weights, or simulated trials

    def needed_z(self, z: Floats, corr: Floats, members: Ints, weights: Floats, critical: Floats) -> Floats:
        needed = np.full(members.shape, np.inf)
        for start in range(0, len(members), _SOLVED_AT_ONCE):
            rows, places = np.nonzero(weights[start : start + _SOLVED_AT_ONCE])
            rows += start
            x = weights[rows] * z[members[rows]]
            needed_x = _needed_x(x, blocks(corr, members[rows]), places, np.sqrt(critical[rows]))
            needed[rows, places] = needed_x / weights[rows, places]
        return needed

    def exact_tail(self, corr: Floats, weights: Floats, statistic: Floats) -> tuple[Floats, Floats]:
        largest = weights.max(axis=1)
        tail = pair_tail if weights.shape[1] == 2 else triple_tail
        return tail(corr, weights / largest[:, None], np.maximum(statistic / largest**2, 1e-200))

    def sampler(self, corr: Floats) -> Sampler:
        return WaldSampler(corr)

    def critical_alone(self, weights: Floats, alpha: Floats | float) -> Floats:
        critical: Floats = (weights.max(axis=1) * ndtri(alpha)) ** 2
        return critical

    def reported_statistic(self, statistic: Floats, total_weight: Floats) -> Floats:
        return statistic / total_weight**2


def _needed_x(x: Floats, corr: Floats, places: Ints, distance: Floats) -> Floats:
    """For each point x[i], the value of its entry `places[i]` at which √Q is `distance[i]`. This overwrites x.

    √Q is convex in x_j, with slope λ_j/√Q, and is at least x_j. So Newton's steps from x_j = distance come down on the
    root from above.
    """
    todo = np.arange(len(x))
    x[todo, places] = distance
    for _ in range(_NEWTON_STEPS):
        q, dual = q_and_dual(x[todo], corr[todo])
        excess = np.sqrt(q) - distance[todo]
        slope = dual[np.arange(len(todo)), places[todo]] / np.sqrt(q)
        going = (excess > _NEWTON_TOLERANCE * distance[todo]) & (slope > 0)
        todo = todo[going]
        if not todo.size:
            break
        x[todo, places[todo]] -= excess[going] / slope[going]
    return x[np.arange(len(x)), places]


TEST = SignedWald()
