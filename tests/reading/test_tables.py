"""Files as people save them give the clean file's table, or a message that names the cause."""

import bz2
import gzip
import io
import lzma
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pandas.testing import assert_frame_equal

from swcore import Difference, InputError, estimate_effects, read_table
from swcore.paper.examples import EXAMPLE_TRIAL
from swcore.reading import archives, limits
from swcore.reading.file_format import TEXT_COLUMNS
from swcore.reading.read_table import open_file

CLEAN = "id,arm,dose,score\n1,Ægis,10,1234.5\n2,Placebo,0,\n3,Ægis,20,-0.25\n4,Placebo,0,2.681\n"
TABLE = pd.DataFrame(
    {"id": [1, 2, 3, 4], "arm": ["Ægis", "Placebo"] * 2, "dose": [10, 0, 20, 0], "score": [1234.5, None, -0.25, 2.681]}
)
ROWS = [list(TABLE.columns), *TABLE.astype(object).where(TABLE.notna(), None).to_numpy().tolist()]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, **options):
    return read_table(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def with_cell(place, value):
    return workbook(lambda sheet: sheet.__setitem__(place, value), Data=ROWS)


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("trial.csv", content)
    return file.getvalue()


SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", "  "),
    "semicolons and decimal commas": GERMAN,
    "points between thousands": GERMAN.replace("1234", "1.234"),
    "commas between thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "declared separator": "sep=;\n" + GERMAN,
    "title": "Trial 7, final\n\n" + CLEAN,
    "padded title": "Trial 7;;;\nExported;2026;;\n;;;\n" + GERMAN,
    "empty rows": CLEAN.replace("\n", "\n\n") + ",,,\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "full-width digits": CLEAN.replace("1234.5", "１２３４．５"),
    "unicode minus": CLEAN.replace("-", "−"),
    **{f"missing as {sign}": CLEAN.replace(",\n", f",{sign}\n") for sign in ("NA", ".", "NaN", "#N/A", ".A")},
    "last empty cell left off": CLEAN.replace(",\n", "\n"),
    "in a code fence": f"```csv\n{CLEAN}```\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "excel": workbook(Data=ROWS),
    "excel, title and margin": workbook(Data=[["Trial 7"], [], *([None, *row] for row in ROWS)]),
    "excel, a sheet of notes first": workbook(Notes=[["Read me"]], Data=ROWS),
    "excel, a number as text": with_cell("D4", "-0,25"),
    "excel, #N/A": with_cell("D3", "#N/A"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_the_same_table(content):
    assert_frame_equal(read(content), TABLE, check_exact=True)


REFUSED = {
    "empty": "",
    "no rows below": "id,arm\n",
    "where the column names should be": CLEAN.partition("\n")[2],
    "Row 1 holds values": "1,Drug,3.5\n2,Placebo,4.5\n",
    "Row 4 of the file has 5 cells": CLEAN.replace("-0.25", "-0,25"),
    "Row 4 of the file has 3 cells": CLEAN.replace("20,", ""),
    "quotation mark in row 3": CLEAN.replace("2,Placebo", '2,"Placebo'),
    "could mean 1234 or 1.234": "arm;y\nA;1,234\nB;2,500\n",
    "could mean 2500 or 2.500": "arm;y\nA;2.500\nB;987\n",
    "could mean 2681 or 2.681": 'visits,y\n"1,2",2.681\n3,3.153\n',
    "row 6 holds a character in another encoding": CLEAN.encode() + "5,Ægis,1,1\n".encode("cp1252"),
    "not a table in a known format": bytes(range(256)),
    "a PDF": b"%PDF-1.7",
    "web page": "<html><table><tr><td>1</td></tr></table></html>",
    "damaged": workbook(Data=ROWS)[:-200],
    "password": b"\xd0\xcf\x11\xe0" + bytes(600),
    "2 sheets with data: “A” and “B”": workbook(A=ROWS, B=ROWS),
    "outside the table": with_cell("XFD1048576", "x"),
    "more than 2,000 columns": ",".join(f"c{j}" for j in range(2001)) + "\n" + "1," * 2000 + "1",
    "more than 1,000,000 rows": "a,b\n" + "1,2\n" * 1_000_001,
}


@pytest.mark.parametrize(("cause", "content"), REFUSED.items(), ids=REFUSED)
def test_refusals_name_the_cause(cause, content):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_options_settle_what_is_ambiguous():
    assert read("arm;y\nA;1,234\nB;2,500\n", decimal=",").y.tolist() == [1.234, 2.5]
    assert read("arm;y\nA;1,234\nB;2,500\n", decimal=".").y.tolist() == [1234, 2500]
    assert read("arm,y\nŁódź,1\nB,2\n".encode("cp1250"), encoding="cp1250").arm[0] == "Łódź"
    two = workbook(A=ROWS[:3], B=ROWS)
    assert open_file(two).sheets() == ["A", "B"]
    assert_frame_equal(read(two, sheet="B"), TABLE)


@pytest.mark.parametrize(
    ("content", "cell"),
    [
        ("Title\n\n" + GERMAN.replace("-0,25", "<0,5"), "“<0,5” in row 6 of the file"),
        (CLEAN.replace("-0.25", '"2,681"'), "“2,681” in row 4 of the file"),
        (GERMAN.replace("2,681", "2.681"), "“2.681” in row 5 of the file"),
        (with_cell("D4", "#DIV/0!"), "“#DIV/0!” in row 4 of the file"),
        (with_cell("D4", "=1+1"), "“#UNCALCULATED FORMULA” in row 4 of the file"),
    ],
    ids=["below a limit", "stray comma", "stray point", "excel error", "formula without a result"],
)
def test_text_among_numbers_is_named_by_row_and_column(content, cell):
    table = open_file(content.encode() if isinstance(content, str) else content).read().table
    with pytest.raises(InputError, match=f"Column “score” holds {cell}"):
        estimate_effects(table, arm="arm", control="Placebo", endpoints=[Difference("score")])


def test_numbers_among_text_keep_the_decimal_mark_of_their_file():
    table = read("arm;x;y\nA;0,5;1,234\nA;1;2,234\nB;1;1,000\nB;1;1,100\nC;1;lost\n")
    found = estimate_effects(table, arm="arm", control="B", treated="A", endpoints=[Difference("y")])
    assert found.theta[0] == pytest.approx(1.734 - 1.05)


def test_codes_and_names_are_kept_apart():
    table = read("site,,y,y,code\n007,a,1,2,12345678901234567\n07,b,3,4,12345678901234568\n")
    assert list(table) == ["site", "Column 2", "y (column 3)", "y (column 4)", "code"]
    assert (table.site.tolist(), table.code.nunique()) == (["007", "07"], 2)


def test_the_index_of_pandas_needs_no_name():
    assert read(TABLE[["dose"]].to_csv()).dose.tolist() == TABLE.dose.tolist()


def test_the_row_names_of_r_do_not_shift_the_columns():
    table = read('"arm" "y"\n"1" "A" 0.5\n"2" "B" NA\n')
    assert (table.arm.tolist(), table.y[0]) == (["A", "B"], 0.5)


def test_a_cell_merged_down_holds_for_all_its_rows():
    rows = [["arm", "y"], ["A", 1], [None, 2], ["B", 3]]
    assert read(workbook(lambda sheet: sheet.merge_cells("A2:A3"), Data=rows)).arm.tolist() == ["A", "A", "B"]


def test_digits_stored_as_text_are_marked_under_the_name_that_their_column_gets():
    rows = [["Study\nsite ", "y", "y"], ["701", 0.5, "1"], ["702", 1.5, "2"]]
    assert read(workbook(Data=rows)).attrs[TEXT_COLUMNS] == ["Study site", "y (column 3)"]


def test_the_reading_is_described():
    assert open_file(("Title\n" + GERMAN + ";;;\n").encode("utf-16")).read().how == (
        "4 rows and 4 columns",
        "UTF-16 text",
        "semicolons between cells",
        "column names in row 2",
        "decimal commas",
        "1 empty row skipped",
    )


def test_a_warning_about_the_file_reaches_the_notes_of_the_estimates():
    table = read("arm,region,y\nA,EU,1\nA,NA,2\nB,EU,4\nB,APAC,3\n")
    notes = estimate_effects(table, arm="arm", control="A", endpoints=[Difference("y")]).notes
    assert notes[0].startswith("“NA” in column “region” is read as missing")


def test_sas_transport_gives_the_numbers_of_the_csv():
    found = read_table(Path(__file__).parent / "files" / "terminal_event_trial.xpt").to_numpy()
    np.testing.assert_allclose(found, read_table(EXAMPLE_TRIAL).to_numpy(), rtol=1e-11, atol=0)


@pytest.mark.parametrize("write", [pyreadstat.write_sas7bdat, pyreadstat.write_xport])
def test_sas_files_are_known_by_content_and_read_in_memory(write, tmp_path, monkeypatch):
    write(TABLE, tmp_path / "misnamed.csv")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    assert_frame_equal(read_table(tmp_path / "misnamed.csv"), TABLE, check_dtype=False)
    with pytest.raises(InputError, match=r"cut short|cannot be read"):
        read((tmp_path / "misnamed.csv").read_bytes()[:900])


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_the_size_limit_of_text_holds_once_unpacked(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="larger than 500 MB"):
        read(pack(CLEAN.encode() * 100))


def test_a_gzip_file_beyond_the_limit_is_refused_at_its_first_piece(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    monkeypatch.setattr(archives, "_PIECE", 50_000)
    pieces = []
    packed = gzip.compress(bytes(range(256)) * 400, compresslevel=0)
    with pytest.raises(InputError, match="once unpacked"):
        archives.unpacked_file(gzip.compress(bytes(range(256)) * 40_000), pieces.append)
    assert not pieces
    with pytest.raises(InputError, match="cut short"):  # Its last bytes would state far more than the limit.
        read(packed[:60_000])


@pytest.mark.parametrize(
    "pack",
    [
        lambda content: bz2.compress(content, compresslevel=1),
        lambda content: lzma.compress(content, preset=0),
        lambda content: pa.compress(content, "zstd", asbytes=True),
    ],
    ids=["bzip2", "xz", "zstd"],
)
def test_a_file_that_states_no_size_is_measured_before_much_of_it_is_kept(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 8_000_000)
    monkeypatch.setattr(archives, "_PIECE", 50_000)
    monkeypatch.setattr(archives, "_MOST_UNMEASURED", 200_000)
    too_large = pack(bytes(9_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="once unpacked"):
            read(too_large)
        assert tracemalloc.get_traced_memory()[1] < 4_000_000
    finally:
        tracemalloc.stop()
    # This one starts as if it were far too large.
    content = bytes(2_000_000) + np.random.default_rng(1).bytes(200_000)
    assert archives.unpacked_file(pack(content), lambda _: None) == content


@pytest.mark.parametrize(("source", "cause"), [("absent.csv", "cannot be opened"), (io.StringIO(CLEAN), "binary file")])
def test_the_source_is_a_path_or_a_binary_file(source, cause):
    with pytest.raises(InputError, match=cause):
        read_table(source)
