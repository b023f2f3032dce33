"""R's files. Those in `files` were saved by R 4, and the others are written here byte by byte."""

import contextlib
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from benchmarks.files import characters, doubles, integers, rds, text
from swcore import InputError, read_table
from swcore.reading import limits
from swcore.reading.archives import unpacked_file
from swcore.reading.file_format import READING_WARNINGS

FILES = Path(__file__).parent / "files"


def read(content, **options):
    return read_table(io.BytesIO(content), **options)


@pytest.mark.parametrize("name", ["r_other_objects.RData", "r_other_objects_ascii.RData", "r_binary.rds"])
def test_a_data_frame_among_other_objects_and_in_each_form(name):
    """The workspaces also hold a compiled function, an environment that holds itself, raw bytes, an S4 object, a
    formula, a namespace, 1:2e9, a connection, a complex number and a fitted model. The first two columns were made by
    as.character(c(99999L, 100000L, NA)) and as.character(c(0.1, 1e5, 120000)), and are as R prints them.
    """
    expected = {
        "id": ["99999", "100000", None],
        "dose": ["0.1", "1e+05", "120000"],
        "n": [3, 2, 1],
        "y": [1, 2.5, None],
        "note": ['é?\\ "x"', "nine char", None],
    }
    assert_frame_equal(read_table(FILES / name), pd.DataFrame(expected))


def test_texts_of_any_length_are_found():
    """A length of 9 or 265 looks like the start of a cell, and so does a tab."""
    rng = np.random.default_rng(1)
    lengths = rng.choice([0, 1, 7, 9, 265, 2304, 2**20 + 9], 3000, p=[0.2, 0.2, 0.2, 0.2, 0.1, 0.099, 0.001])
    texts = ["a\tb"[:length].ljust(length, "x") if length else None for length in lengths]
    table = read(rds({"text": characters(texts), "y": doubles(lengths)}, len(texts)))
    assert_frame_equal(table, pd.DataFrame({"text": texts, "y": lengths.astype(float)}))


def test_unmarked_text_is_in_the_encoding_that_the_file_states_or_else_guessed():
    word = "Плацебо".encode("cp1251")
    old = rds({"arm": integers(16, 1, 9, len(word)) + word}, 1)
    stated = old[:2] + integers(3) + old[6:14] + integers(6) + b"CP1251" + old[14:]
    assert read(old).arm[0] == read(stated).arm[0] == "Плацебо"
    assert "guessed as cp1251" in read(old).attrs[READING_WARNINGS][0]
    assert READING_WARNINGS not in read(stated).attrs


def test_data_frames_in_a_list_in_a_workspace():
    frames = [rds({"y": doubles([value])}, 1) for value in (1, 2)]
    names = integers(0x402, 1) + text("names") + characters(["adsl", "adlb"]) + integers(254)
    adam = integers(0x213, 2) + b"".join(frame[14:] for frame in frames) + names
    workspace = b"RDX2\n" + frames[0][:14] + integers(0x402, 1) + text("adam") + adam + integers(254)
    assert read(workspace, sheet="adam$adlb").y.tolist() == [2]


def attributes(**values):
    cells = (integers(0x402, 1) + text(name) + characters(value) for name, value in values.items())
    return b"".join(cells) + integers(254)


def test_a_fitted_models_rows_are_not_taken_for_the_trial():
    frame = rds({"y": doubles([1])}, 1)
    model = frame[:14] + integers(0x313, 1) + frame[14:] + attributes(names=["model"], **{"class": ["lm"]})
    with pytest.raises(InputError, match="holds no data frame"):
        read(model)


@pytest.mark.parametrize(("zone", "printed"), [("America/New_York", "2020-06-01 23:30"), ("", "2020-06-02 03:30")])
def test_a_time_is_in_its_own_zone(zone, printed):
    time = integers(0x30E) + doubles([1591068600])[4:] + attributes(tzone=[zone], **{"class": ["POSIXct", "POSIXt"]})
    assert f"{read(rds({'time': time}, 1)).time[0]:%Y-%m-%d %H:%M}" == printed


def test_too_many_rows_are_refused_at_the_first_column(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="more than 2 rows"):
        read(rds({"y": doubles([1, 2, 3]), "never read": b"\xff" * 8}, 3))


@pytest.mark.parametrize("name", ["r_kinds.rds", "r_other_objects.RData", "r_other_objects_ascii.RData"])
def test_a_damaged_file_gives_a_table_or_an_input_error(name):
    whole = unpacked_file((FILES / name).read_bytes(), lambda _: None)
    rng = np.random.default_rng(1)
    for place in rng.integers(20, len(whole), 60):
        with pytest.raises(InputError, match="cut short"):
            read(whole[:place])
        with contextlib.suppress(InputError):
            assert len(read(whole[:place] + rng.bytes(1) + whole[place + 1 :]))
