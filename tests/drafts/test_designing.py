"""A design from endpoints, as it is typed, saved, linked, converted and reported."""

import html
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from swcore import Analysis, Binary, Continuous, Design, Graph, InputError, TimeToEvent
from swcore.cli import main
from swcore.drafts import designing, doses, endpoint_rows
from swcore.drafts.converting import converted
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.links import from_link, to_link
from swcore.drafts.scenario_cells import ScenarioCells
from swcore.drafts.workbook import OPENING, Workbook


def typed_trial():
    book = OPENING.with_blank_design()
    sheet = book.design.with_row(0, name="Walk", value="20", spread="90", direction="higher")
    sheet = designing.with_variant(designing.with_new_endpoint(sheet, "binary"), 1, "ratio")
    sheet = sheet.with_row(1, name="Admitted", control="32%", value="0,20", direction="lower", dropout="5%")
    sheet = designing.with_variant(
        designing.with_new_endpoint(sheet.with_correlation("0.3"), "time to event"), 2, "median"
    )
    sheet = sheet.with_row(2, name="Death", value="0.75", control="48", accrual="24", follow_up="18", margin="1.1")
    scenarios = (
        ScenarioCells("No <b>walk</b>", ("Absent", "", "")),
        ScenarioCells("Modest", ("", "25%", "0.8"), "0.5"),
    )
    sheet = replace(designing.with_benefits_together(sheet), typed_allocation="3:2", dropout="10%", scenarios=scenarios)
    return replace(book, design=sheet.with_plan(alpha=0.05, two_sided=True))


TRIAL = typed_trial()


def test_the_cells_give_the_design_that_python_does():
    endpoints = [
        Continuous(20, 90, test="t", name="Walk"),
        Binary(0.32, 0.2, test="score", scale="ratio", name="Admitted"),
        TimeToEvent(0.75, median=48, accrual=24, follow_up=18, name="Death"),
    ]
    correlations = [[1, -0.3, -0.3], [-0.3, 1, 0.3], [-0.3, 0.3, 1]]
    assumed = TRIAL.assumptions()
    assert assumed.design == Design.from_endpoints(endpoints, correlations, allocation=1.5, dropout=[0.1, 0.05, 0.1])
    assert (assumed.n, assumed.success, assumed.plan.weights) == (None, "all", (1 / 3,) * 3)
    assert np.exp(assumed.designs()["Modest"].effects[1:]) == pytest.approx([0.25 / 0.32, 0.8])


@pytest.mark.parametrize("kind", ["continuous", "count", "time to event"])
def test_it_is_saved_and_linked_as_typed(kind):
    sheet = designing.with_new_endpoint(TRIAL.design, kind).with_correlation("0.2")
    cells = {field.cell: "0.5" for field in endpoint_rows.fields_of(sheet.rows[3])}
    book = replace(TRIAL, design=sheet.with_row(3, **cells, direction="lower"))
    assert from_link(to_link(book)) == book
    saved = book.to_analysis()
    again = Workbook.of(Analysis.from_json(saved.to_json()))
    assert saved.estimates is None
    assert again.to_analysis() == saved
    assert (again.design.form, again.design.typed_allocation, again.design.plan_draft.alpha, again.n) == (
        "endpoints",
        "3:2",
        0.05,
        "",
    )
    assert (again.design.rows[2].control, again.design.scenarios[1].effects) == (48, ("", 0.25, 0.8, ""))


def test_a_file_whose_endpoints_were_edited_is_refused():
    content = json.loads(TRIAL.to_analysis().to_json())
    content["assumptions"]["design"]["protocol"]["endpoints"][0]["sd"] = 80
    with pytest.raises(InputError, match="do not follow from “protocol”"):
        Analysis.from_json(json.dumps(content))


@pytest.mark.parametrize("form", ["design_sigma", "outcomes"])
def test_another_form_keeps_the_design_and_the_scenarios_effects(form):
    before, after = TRIAL.assumptions(), replace(TRIAL, design=converted(TRIAL.design, form)).assumptions()
    assert after.design.sigma == pytest.approx(before.design.sigma)
    for name, design in before.designs().items():
        assert after.designs()[name].effects == pytest.approx(design.effects)
    with pytest.raises(InputError, match="does not tell which endpoint"):
        converted(converted(TRIAL.design, form), "endpoints")


def test_no_number_passes_to_another_kind_or_scale():
    sheet = designing.with_kind(TRIAL.design, 2, "binary")
    assert endpoint_rows.lacking(sheet.rows[2]) == ["“Control risk”", "“Treated risk”", "“Better is”"]
    assert (sheet.rows[2].margin, sheet.scenarios[1].effects[2]) == (0, "")
    assert designing.with_variant(TRIAL.design.with_row(1, margin="1.2"), 1, "difference").rows[1].margin == 0


def test_scenarios_follow_their_hypotheses():
    assert TRIAL.without("design", 1).design.scenarios[1].effects == ("", "0.8")


@pytest.mark.parametrize(
    ("j", "cells", "message"),
    [
        (1, {"control": "32"}, "For 32%, enter 0.32"),
        (1, {"margin": "-0.1"}, "margin of “Admitted”"),
        (2, {"value": "0"}, "a ratio is above 0"),
        (2, {"accrual": "0", "follow_up": "0"}, "No events are expected"),
        (0, {"dropout": "100%"}, "leaves nobody"),
    ],
)
def test_a_fault_is_found_in_its_row(j, cells, message):
    (fault,) = endpoint_rows.faults(TRIAL.design.with_row(j, **cells).rows[j])
    assert message in fault


def test_an_effect_on_the_wrong_side_is_caught():
    assert [endpoint_rows.wrong_side(row) for row in TRIAL.design.rows] == [None] * 3
    assert "1.33, is not lower than its margin of 1.1" in endpoint_rows.wrong_side(
        replace(TRIAL.design.rows[2], value="1.33")
    )


def test_every_proposed_scenario_can_be_used():
    for book in (TRIAL, OPENING):
        for proposal in designing.proposed_scenarios(book.assumptions(), []):
            sheet = replace(book.design, scenarios=(proposal,))
            assert proposal.name in replace(book, design=sheet).assumptions().designs()


def test_clearing_the_example_takes_its_n_and_its_success():
    cleared = OPENING.without_example("design")
    assert (cleared.n, cleared.success, cleared.design.has_numbers) == ("", "all", False)


def test_a_design_that_was_never_filled_in_does_not_block_saving_an_analysis():
    book = replace(OPENING.with_blank_design(), analysis=OPENING.analysis.with_row(0, weight="2"))
    assert book.to_analysis().assumptions is None


def test_an_analysis_started_from_it_has_its_scales_margins_and_graph():
    book = replace(TRIAL, design=TRIAL.design.with_plan(graph=GraphCells.of(Graph.gatekeeping(1, 2))))
    sheet = book.with_designed_analysis().analysis
    assert (sheet.plan(), sheet.plan_draft.two_sided) == (book.design.plan(), True)
    assert sheet.estimates().ratio == (False, True, True)
    assert sheet.column("value") == pytest.approx([20, 0.625, 0.75])


def test_the_report_stands_alone_and_its_code_reproduces_it(tmp_path, capsys):
    book = replace(TRIAL, design=TRIAL.design.with_plan(graph=GraphCells.of(Graph.gatekeeping(1, 2)), test="min_p"))
    book.to_analysis().save(tmp_path / "design.json")
    assert main(["run", str(tmp_path / "design.json"), "--report", str(tmp_path / "design.html")]) == 0
    printed, page = capsys.readouterr().out, (tmp_path / "design.html").read_text("utf-8").split("<script>")[0]
    exec(html.unescape(re.search(r'id="python-code"><code>(.*?)</code>', page, re.DOTALL)[1]), {})
    output = capsys.readouterr().out
    total = -(-int(output.split()[-1]) // 5) * 5
    paragraph = re.search(r'id="sample-size">(.*?)</p>', page)[1]
    assert paragraph.startswith(f"A total of {total:,} subjects, randomised 3:2 ({total // 5 * 3:,} treated")
    assert printed.startswith(f"{total:,} subjects")
    for words in ("two-sided significance level of 0.05", "non-inferiority (hazard ratio below 1.1)", "5% for H2"):
        assert words in paragraph
    assert "Modest: Closed test" in output
    assert "<svg" in page
    assert "<b>walk" not in page
    assert "Event-free" not in page


def test_a_proposed_scenario_keeps_its_name_only_while_that_is_true():
    def names(sheet):
        return [scenario.name for scenario in sheet.scenarios]

    proposals = designing.proposed_scenarios(TRIAL.assumptions(), [])[:5]
    book = replace(TRIAL, design=replace(TRIAL.design, scenarios=tuple(proposals)))
    sheet = book.design
    assert names(sheet)[2:] == ["H3 is absent", "Effects a fifth smaller", "Correlations higher"]
    assert names(book.without("design", 0).design)[:3] == ["Scenario 1", "H1 is absent", "H2 is absent"]
    assert names(doses.with_new_arm(book).design)[:3] == ["H1 is absent", "H3 is absent", "H5 is absent"]
    assert names(sheet.with_row(0, value="10"))[3:] == ["Scenario 1", "Correlations higher"]
    assert names(sheet.with_correlation("0.9"))[3:] == ["Effects a fifth smaller", "Scenario 1"]
    assert sheet.with_row(0, value="10").scenarios[3].effects == proposals[3].effects
    for same in (sheet.with_row(0, spread="80", weight="2"), converted(sheet, "outcomes")):
        assert names(same) == names(sheet)
