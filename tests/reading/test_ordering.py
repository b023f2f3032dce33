"""Visits are put in the order of time, and a guess is called one."""

import numpy as np
import pandas as pd
import pytest

from swcore import RepeatedMeasures, Rows, estimate_effects, join_subjects
from swcore.reading.visit_order import ordered_values, ordered_visits


def shuffled(visits, **columns):
    return pd.DataFrame({"AVISIT": visits, **columns}).sample(frac=1, random_state=3)


@pytest.mark.parametrize("dtype", ["str", "category"])
@pytest.mark.parametrize(
    "visits",
    [
        ["Day 15", "Week 4", "Month 3", "Week 24", "Month 6", "Year 1"],
        ["Screening", "Week -4", "Day -7", "Baseline", "Day 1", "Week 1.5", "Week 2", "Week 12"],
        ["D8", "W2", "WK_04", "Week-6", "M3", "Y1"],
        ["30 min", "2 hours", "1 day", "6 weeks", "3-month", "1 year"],
        ["Week 1", "Week 1 Day 3", "Day 12", "Week 2"],
        ["Cycle 1 Day 1", "Cycle 1 Week 3", "Cycle 2 Day 1", "Cycle 10 Day 1"],
        ["C1D1", "C1D15", "C2D1"],
        ["Baseline", "Visit 2 (Week 4)", "Visit 3 (Month 3)", "Visit 10 (Year 1)"],
        ["Baseline", "4 weeks post-baseline", "3 months post-baseline"],
        ["Tag 10", "Woche 4", "Monat 3"],
        ["Baseline", "Unscheduled 1", "Week 4", "Month 3"],
        ["V1", "V2", "V10"],
    ],
)
def test_the_labels_give_the_order(visits, dtype):
    assert ordered_visits(shuffled(visits).astype(dtype), "AVISIT") == (visits, [])


def test_the_file_overrules_the_labels():
    visits = ["Week 12", "Washout", "Week 1"]
    for table in (
        shuffled(visits, AVISITN=[1, 2, 3]),
        shuffled(visits, ADY=[84, 98, 105]),
        shuffled(pd.Categorical(visits, visits)),
    ):
        assert ordered_visits(table, "AVISIT") == (visits, [])


def test_a_guess_is_called_one():
    visits = ["Week 4", "Month 6", "Follow-up week 2"]
    assert ordered_visits(shuffled(visits), "AVISIT") == (visits, visits[2:])
    subjects = pd.DataFrame({"id": range(120), "arm": ["A", "B"] * 60})
    rows = subjects.merge(shuffled(visits), how="cross").assign(y=np.random.default_rng(1).normal(size=360))
    table = join_subjects(subjects, {"y": Rows(rows, visit="AVISIT", value="y")})

    def notes(used):
        endpoint = RepeatedMeasures([f"y.{visit}" for visit in used])
        return " ".join(estimate_effects(table, arm="arm", control="A", endpoints=[endpoint]).notes)

    assert "the order of its visits is a guess, with “Follow-up week 2” as the last" in notes(visits)
    assert "guess" not in notes(visits[:2])


def test_other_values_are_in_natural_order():
    table = pd.DataFrame({"arm": ["Dose 12", "Placebo", "Dose 8"]})
    assert ordered_values(table, "arm") == ["Dose 8", "Dose 12", "Placebo"]
