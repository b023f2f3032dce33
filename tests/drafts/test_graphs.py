"""Ready-made and pasted graphs."""

import numpy as np
import pytest

from swcore import Graph, InputError
from swcore.drafts import ready_graphs
from swcore.drafts.graph_pasting import with_pasted_graph
from swcore.drafts.look_sheets import BLANK_TRIAL
from swcore.drafts.workbook import OPENING
from swcore.drafts.worksheet import Worksheet
from swcore.graphs.graph import fixed_order

SHEET = Worksheet.blank(["Overall survival", "PFS", "Pain"], "intervals")
BLANK = Worksheet.blank(["H1", "H2"], "intervals")
EDGES = ((0, 1 / 3, 2 / 3), (0, 0, 1), (0.001, 0.999, 0))


def test_each_hypothesis_plays_the_part_that_it_was_given():
    assert fixed_order(ready_graphs.fixed_sequence(4, [2, 0])) == (2, 0, 1, 3)
    assert ready_graphs.fallback(3, [1, 2], "5 3 2") == Graph([0.2, 0.5, 0.3], [[0, 0, 0], [0, 0, 1], [1, 0, 0]])
    assert ready_graphs.gatekeeping(3, [1]) == Graph([0, 1, 0], [[0, 0, 1], [0.5, 0, 0.5], [1, 0, 0]])
    # Low primary, low secondary, high primary, high secondary.
    assert ready_graphs.two_doses(4, [2, 0, 3, 1]) == Graph([0.5, 0, 0.5, 0], np.roll(np.eye(4), 1, axis=1))


@pytest.mark.parametrize("typed", ["2 1 1", "2, 1, 1", "2,1,1", "0,5 0,25 0,25", "1/2; 1/4; 1/4", "2:1:1", ".2 .1 .1"])
def test_weights_as_people_type_them(typed):
    assert ready_graphs.holm(3, typed).weights == pytest.approx((0.5, 0.25, 0.25))


@pytest.mark.parametrize(
    ("make", "arguments", "words"),
    [
        (ready_graphs.holm, (3, "1 2"), "Enter 3 weights"),
        (ready_graphs.holm, (2, "-1 -1"), "0 or more"),
        (ready_graphs.gatekeeping, (2, [0, 1]), "leave at least one"),
        (ready_graphs.two_doses, (3, []), "takes four"),
        (ready_graphs.two_doses, (4, [0, 1, 1, 3]), "H2 plays two parts"),
    ],
)
def test_parts_that_make_no_graph(make, arguments, words):
    with pytest.raises(InputError, match=words):
        make(*arguments)


@pytest.mark.parametrize(
    "text",
    [
        "      [,1]      [,2]      [,3]\n[1,] 0.000 0.3333333 0.6666667\n[2,] 0.000 0.0000000 1.0000000\n"
        "[3,] 0.001 0.9990000 0.0000000",
        "> m\n                      Pain Overall survival       PFS\n"
        "Pain             0.0000000            0.001 0.9990000\n"
        "Overall survival 0.6666667            0.000 0.3333333\nPFS              1.0000000            0.000 0.0000000",
        "\tpfs\tOverall.survival\tPain\nOverall survival\t1/3\t\t2/3\nPain\t0,999\t0,001\t\nPFS\t\t\t1",
        "   H1    H2    H3\nH1 0     1/3   2/3\nH2 0     0     1\nH3 0.001 0.999 0",
        "m <- rbind(H1 = c(0, 1/3, 2/3), H2 = c(0, 0, 1),\n  H3 = c(0.001, 0.999, 0))",
        "matrix(c(0, 1/3, 2/3, 0, 0, 1, 0.001, 0.999, 0), 3, byrow = TRUE)",
    ],
)
def test_a_matrix_however_it_was_printed(text):
    assert with_pasted_graph(SHEET, text)[0].graph.graph().transitions == EDGES


def test_printed_fractions_become_exact_and_typed_ones_are_pointed_out():
    sheet, remarks = with_pasted_graph(SHEET, "[1] 0.5000000 0.3333333 0.1666667")
    assert sheet.graph.graph().weights == (1 / 2, 1 / 3, 1 / 6)
    assert "0.3333333 as 1/3 and 0.1666667 as 1/6" in remarks
    sheet, remarks = with_pasted_graph(SHEET, "0.333 0.333 0.333")
    assert "Took" not in remarks
    assert "sum to 0.999" in sheet.graph.graph().notes[0]


def test_tiny_edges_are_neither_mirrored_nor_rounded():
    text = "0.00000 0.000001 0.999999\n0.00000 0.000000 1.000000\n0.50000 0.500000 0.000000"
    assert with_pasted_graph(SHEET, text)[0].graph.edges == ((0, 1e-6, 0.999999), (0, 0, 1), (0.5, 0.5, 0))


def test_a_sheet_without_names_or_numbers_takes_its_hypotheses_from_a_printed_graph():
    text = (
        "Initial graph\n\n--- Hypothesis weights ---\nOS: 1\nPFS: 0\nORR: 0\n\n--- Transition weights ---\n"
        "     OS PFS ORR\n OS   0   1   0\n PFS  0   0   1\n ORR  0   0   0"
    )
    sheet, _ = with_pasted_graph(BLANK, text)
    assert (sheet.typed_names, sheet.graph.graph()) == (["OS", "PFS", "ORR"], Graph.fixed_sequence(3))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no numbers"),
        ("0 1\n1 0", "for 2 hypotheses, and there are 3"),
        ("0 0.5 0.5\n0 1\n0", "row 2 has 2 cells"),
        ("  A B C\nA 0 1 0\nB 0 0 1\nC 1 0 0", "No hypothesis is called “A”"),
        ("0\t1\t0\n0\t0\tNA\n1\t0\t0", "Row 2, column 3"),
    ],
)
def test_what_cannot_be_read_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        with_pasted_graph(OPENING.analysis, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [("0 1 0\n0 0 1\n1 0 0", "for 3 hypotheses"), ("\ta\tb\na\t0\t1\nb\t1\t0", "No hypothesis is called")],
)
def test_a_pasted_graph_does_not_replace_the_hypotheses_of_a_trial_with_looks(text, message):
    with pytest.raises(InputError, match=message):
        with_pasted_graph(BLANK_TRIAL, text)
    assert with_pasted_graph(BLANK_TRIAL, "0 1\n1 0")[0].has_looks
