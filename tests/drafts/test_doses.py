"""A design with several doses, as it is typed, rearranged, saved and linked."""

from dataclasses import replace

import pytest

from swcore import Analysis, Assumptions, Binary, Continuous, Design, Graph, InputError, Plan, TimeToEvent
from swcore.design.success import AnyOf, any_dose
from swcore.drafts import designing, doses, endpoint_rows
from swcore.drafts.converting import converted
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.links import from_link, to_link
from swcore.drafts.look_cells import LookCells
from swcore.drafts.scenario_cells import ScenarioCells
from swcore.drafts.workbook import OPENING, Workbook


def two_arms():
    book = OPENING.with_blank_design()
    sheet = book.design.with_row(0, name="Walk", value="4", spread="12", direction="higher")
    sheet = designing.with_new_endpoint(sheet, "binary").with_row(1, control="20%", value="32%", direction="higher")
    sheet = replace(sheet.with_correlation("0.3"), dropout="10%", scenarios=(ScenarioCells("Less", ("", "30%")),))
    return replace(book, design=sheet, success=(1,))


def two_doses():
    book = doses.with_allocation(two_arms(), "2:2:3")
    sheet = doses.with_arm_name(book.design.with_row(1, value="5").with_row(3, value="36%"), 1, "High")
    return replace(book, design=sheet)


def endpoints(difference, risk):
    return [Continuous(difference, 12, name="Walk", test="t"), Binary(0.2, risk, name="Endpoint 2", test="score")]


DOSES = two_doses()


def test_an_allocation_of_three_parts_gives_three_arms():
    assumed = DOSES.assumptions()
    arms = {"Dose 1": endpoints(4, 0.32), "High": endpoints(5, 0.36)}
    assert assumed.design == Design.from_arms(arms, 0.3, allocation=2 / 3, dropout=0.1)
    assert (assumed.success, assumed.scenarios[0].effects) == ((2,), (None, None, 0.3, None))


@pytest.mark.parametrize(
    ("typed", "message"), [("2:1", "has 2 parts"), ("1:1:1:1:1:1", "has 6 parts"), ("1:x:1:1", "is not a number")]
)
def test_an_allocation_that_does_not_fit_stays_as_typed(typed, message):
    sheet = doses.with_allocation(DOSES, typed).design
    assert sheet == DOSES.design.with_allocation(typed)
    with pytest.raises(InputError, match=message):
        sheet.design()


def test_doses_and_endpoints_come_and_go():
    three = doses.with_new_arm(replace(DOSES, success=any_dose(2)))
    assert (three.design.typed_allocation, three.success) == ("2:2:2:3", {"any": (0, 1, 2)})
    assert endpoint_rows.lacking(three.design.rows[5]) == ["“Treated risk”"]
    assert doses.without_arm(three, 2).assumptions() == replace(DOSES, success=any_dose(2)).assumptions()
    high = doses.without_arm(DOSES, 0).design.design()
    assert high == Design.from_endpoints(endpoints(5, 0.36), 0.3, allocation=2 / 3, dropout=0.1)
    assert doses.without_endpoint(DOSES, 1).assumptions().design.names == ("Endpoint 2, Dose 1", "Endpoint 2, High")
    longer = designing.with_new_endpoint(DOSES.design, "count")
    assert (longer.typed_names[4:], longer.pair_cells) == (["Endpoint 3, Dose 1", "Endpoint 3, High"], ["0.3"] * 3)


def test_opposed_signs_are_those_of_the_endpoints():
    sheet = designing.with_endpoint_cells(DOSES.design, 2, direction="lower")
    assert designing.with_benefits_together(sheet).design().protocol.correlations[0] == (1, -0.3)


def test_links_and_files_keep_the_doses_the_tests_and_the_success():
    book = replace(DOSES, design=DOSES.design.with_plan(graph=GraphCells.of(Graph.two_doses())), success=AnyOf((0, 3)))
    assert from_link(to_link(book)) == book
    assert Workbook.of(Analysis.from_json(book.to_analysis().to_json())).assumptions() == book.assumptions()
    with pytest.raises(InputError, match="damaged"):
        from_link(to_link(replace(book, design=book.design.with_row(3, arm="Other"))))


def test_a_design_from_python_opens_whole():
    timed = TimeToEvent(0.8, median=9, accrual=12, follow_up=6, yearly_dropout=0.05)
    arms = {
        "A": [timed, Continuous(1, 3), TimeToEvent(0.8, 0.3)],
        "B": [replace(timed, hazard_ratio=0.7), Continuous(2, 3, sd_treated=4), TimeToEvent(0.7, 0.28)],
    }
    design = Design.from_arms(arms, 0.2, allocation=[0.5**0.5, 1], dropout=[0, 0.1, 0.2])
    plan = Plan(weights=[1] * 6, margins=[1, 1.1, 0, -1, 1, 1], direction=["lower"] * 6)
    again = Workbook.of(Analysis(None, assumptions=Assumptions(design, plan))).assumptions()
    assert (again.design, again.plan) == (design, plan)


def test_the_analysis_starts_with_the_shared_control():
    estimates = replace(DOSES, n=700.0).with_designed_analysis().analysis.estimates()
    assert estimates.names == DOSES.design.names()
    assert estimates.correlation[0, 1] == pytest.approx(0.4)  # (1/3) / (1/2 + 1/3)


def test_another_form_cannot_hold_doses_and_says_that_it_has_z_tests():
    with pytest.raises(InputError, match="several treated arms"):
        converted(DOSES.design, "design_sigma")
    assert "became z-tests" in converted(two_arms().design, "design_sigma").design().notes[0]


def test_a_margin_that_no_risks_can_meet_is_a_fault_of_its_row():
    (fault,) = endpoint_rows.faults(replace(DOSES.design.rows[2], margin="85%"))
    assert "the treated risk would have to be above 1.05" in fault


def test_a_bad_part_of_an_allocation_is_not_called_the_ratio():
    with pytest.raises(InputError, match="A part of the allocation “1:0:1” is 0"):
        doses.with_allocation(DOSES, "1:0:1").design.allocation()


def test_a_new_dose_has_the_looks_of_its_endpoint():
    walk, response = (0.5, 1.0, ""), (0.3, 0.6, 1.0)
    book = two_arms()
    looks = LookCells((walk, response), ("pocock", "obrien_fleming"))
    new = doses.with_new_arm(replace(book, design=book.design.with_plan(looks=looks))).design.plan_draft.looks
    assert new == LookCells((walk, walk, response, response), ("pocock", "pocock", "obrien_fleming", "obrien_fleming"))


def test_a_design_that_has_its_t_test_back_is_not_said_to_have_z_tests():
    outcomes = converted(two_arms().without("design", 1).design, "outcomes")
    assert designing.with_endpoint_cells(converted(outcomes, "endpoints"), 0, test="t").design().notes == ()
