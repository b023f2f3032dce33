"""Every registered test has the properties that `inference/base.py` asks for, and those that it declares."""

import numpy as np
import pytest
from scipy.stats import norm

from swcore.inference.null_distribution import NullDistribution
from swcore.inference.registry import INTERSECTION_TESTS

CORR = np.array([[1, 0.5, 0.1], [0.5, 1, 0.3], [0.1, 0.3, 1]])
WEIGHTS = np.array([0.5, 0.3, 0.2])
ALL = np.arange(3)
POINTS = np.random.default_rng(0).normal(1, 1.5, (3, 200))

every_test = pytest.mark.parametrize("test", INTERSECTION_TESTS.values(), ids=list(INTERSECTION_TESTS))


def statistics(test, z, members=ALL, weights=WEIGHTS):
    return test.statistic(z, CORR, members[None], weights[None, members])[0]


@every_test
def test_a_larger_z_score_never_raises_the_p_value(test):
    for step in np.eye(3):
        assert (statistics(test, POINTS + step[:, None]) >= statistics(test, POINTS) * (1 - 1e-9)).all()


@every_test
def test_the_order_of_the_members_does_not_matter(test):
    assert statistics(test, POINTS, np.array([2, 0, 1])) == pytest.approx(statistics(test, POINTS))


@every_test
def test_members_of_weight_0_leave_the_other_its_raw_p_value(test):
    weights = np.array([1.0, 0, 0])
    statistic = statistics(test, np.array([[2.1], [0], [0]]), weights=weights)
    p, _ = NullDistribution(test, CORR).tail(ALL[None], weights[None], statistic, points=0)
    assert p == pytest.approx([norm.sf(2.1)], rel=1e-5)


@every_test
def test_grows_with_members_is_declared_only_where_it_holds(test):
    grows = (statistics(test, POINTS) >= statistics(test, POINTS, ALL[:2]) * (1 - 1e-9)).all()
    assert grows or not test.grows_with_members
