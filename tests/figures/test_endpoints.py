"""An endpoint's picture shows its data."""

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy import stats

from swcore import HazardRatio, RepeatedMeasures, RiskByTime
from swcore.estimation.compared_arms import compared_arms
from swcore.figures.observed_data import endpoint_plot
from tests.adam import WIDE

TABLE = WIDE.replace("Low dose", "<b>Low</b>")
ARMS = compared_arms(TABLE, "TRT01P", "Placebo", ["<b>Low</b>", "High dose"], None)
LOW = TABLE[TABLE.TRT01P == "<b>Low</b>"]


def traces(endpoint):
    return go.Figure(endpoint_plot(endpoint.picture(ARMS), ARMS.labels).to_dict()).data


def test_kaplan_meier_with_numbers_at_risk():
    curve, _, _, counts, _, _ = traces(HazardRatio("days", censored="censored"))
    theirs = stats.ecdf(stats.CensoredData.right_censored(LOW.days, LOW.censored)).sf
    assert curve.y == pytest.approx(theirs.evaluate(curve.x))
    assert [int(each) for each in counts.text] == [(LOW.days >= time).sum() for time in counts.x]
    assert curve.name == "&lt;b&gt;Low&lt;/b&gt;"
    assert traces(RiskByTime("days", censored="censored", at=100))[0].y == pytest.approx(1 - np.array(curve.y))


def test_means_by_visit():
    visits = ["week4", "week12", "week24"]
    means, _, _, counts, _, _ = traces(RepeatedMeasures(visits))
    assert means.y == pytest.approx(LOW[visits].mean().tolist())
    assert means.error_y.array == pytest.approx((1.96 * LOW[visits].sem()).tolist())
    assert [int(each) for each in counts.text] == LOW[visits].count().tolist()
