"""Quotation marks, headings, comments, code pages and spreadsheets' quirks, each beside its innocent look-alike."""

import io
import re
import zipfile
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from swcore import InputError, read_table
from swcore.reading.file_format import READING_WARNINGS
from tests.reading.test_tables import CLEAN, ROWS, TABLE, read, with_cell, workbook

NOTED = "id,arm,note,y,last\n1,A,ok,1.5,\n2,B,{},2.5,{}\n3,A,ok,3.5,\n4,B,ok,4.5,{}\n5,A,ok,5.5,\n"


def warnings(table):
    return " ".join(table.attrs.get(READING_WARNINGS, ()))


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "cells",
    [
        (r'"scar of 2\""', "", ""),
        (r'"said \"no\", then left"', "", r'"1\""'),
        (r'"C:\\data\\"', "", r'"1\""'),
        (r'"C:\data\"', "", ""),
        (r'"6\", deep"', "", ""),
        (r"2\"", "", ""),
        ('"say ""a"", b"', "", ""),
        ('5 ft 2"', '6"', ""),
        ('"Big" hospital', "", ""),
        ('"a, b, c, d, e\nf, g, h, i, j"', "", ""),
        ("ok", '"a, b, c, d, e\n\nf, g, h, i, j\nk"', ""),
        ("ok", ",called back", ",,see 7"),
    ],
)
def test_free_text_moves_no_cell(cells, separator):
    table = read(NOTED.format(*cells).replace(",", separator))
    assert (table.y.tolist(), table.arm.tolist()) == ([1.5, 2.5, 3.5, 4.5, 5.5], list("ABABA"))


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("ok", '"dizzy', ""), "quotation mark in row 3"),
        (('"dizzy', "", ""), "quotation mark in row 3"),
        (("ok", '"dizzy', '5 ft 2"'), "quotation mark in row 3"),
        (("ok", '"', '"'), "quotation mark in row 3"),
        (("ok", '"dizzy', '"fine"'), "quotation mark in row 3"),
        (("ok", "", '"dizzy'), "quotation mark in row 5"),
        (("sick, tired", "late", ""), "Row 3 of the file has 6 cells"),
        (("1,5", "late", ""), "Row 3 of the file has 6 cells"),
    ],
)
def test_free_text_that_would_lose_or_shift_cells_is_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        read(NOTED.format(*cells))


BODY = CLEAN.partition("\n")[2]


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("id,arm,Week 12,\n,,dose,score\n", ["id", "arm", "dose", "score"]),
        (",,Start,End\nid,arm,y,y\n", ["id", "arm", "Start y", "End y"]),
        ("id,arm,y,y\n,,start,end\n", ["id", "arm", "start", "end"]),
        ("id,arm,dose,score\n,,mg,(points)\n", ["id", "arm", "dose", "score"]),
        ("id,arm,dose,score\nSubject,Treatment,Daily dose,Score at the end\n", ["id", "arm", "dose", "score"]),
        ("Trial 7\nSubject,,Results,\nid,arm,dose,score\n", ["id", "arm", "dose", "score"]),
    ],
)
def test_two_heading_rows(heading, names):
    sheet = workbook(Data=[*(line.split(",") for line in heading.splitlines()), *ROWS[1:]])
    for content in (heading + BODY, sheet):
        assert_frame_equal(read(content), TABLE.set_axis(names, axis=1))


def test_a_first_subject_without_numbers_is_no_heading():
    assert len(read("id,arm,y\nS1,A,not done\nS2,B,1\nS3,A,2\nS4,B,3\n")) == 4


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp949", "치료군 점수 처치 표준"),
        ("cp949", "군 결과 위약 시험약"),
        ("cp932", "治療群 スコア プラセボ 実薬"),
        ("gb18030", "组别 评分 安慰剂 试验组"),
        ("big5", "組別 評分 安慰劑 試驗組"),
        ("cp1251", "группа балл плацебо препарат"),
        ("cp1253", "ομάδα βαθμός εικονικό φάρμακο"),
        ("cp1252", "bras Größe contrôle traité"),
    ],
)
def test_code_pages_are_guessed_with_a_warning(encoding, words):
    arm, score, control, treated = words.split()
    table = read((f"{arm},{score}\n" + f"{control},1\n{treated},2\n" * 20).encode(encoding))
    assert [*table.columns, *table[arm][:2]] == words.split()
    assert "guessed" in warnings(table)


def test_ids_that_numbers_would_run_together_stay_text():
    ids = [f"{site}.{number}" for site in (1, 2) for number in range(1, 12)]
    assert read("code,y\n" + "".join(f"{each},1.10\n" for each in ids)).code.tolist() == ids
    assert read("x,y\n" + "1,1.1\n2,1.10\n" * 10).y.dtype == float


def test_a_last_cell_cut_short_is_pointed_out():
    whole = "id,y\n" + "".join(f"{i},{i / 7:.2f}\n" for i in range(60))
    assert "cut short" in warnings(read(whole[:-2]))
    assert not warnings(read(whole[:-1]))


def rewritten(content, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if "sheet1" in name else source.read(name))
    return file.getvalue()


@pytest.mark.parametrize("dropped", [rb' r="[A-Z]*\d+"', rb' r="\d+"', rb' r="[B-Z]\d+"'])
def test_an_error_cell_is_found_without_its_reference(dropped):
    content = rewritten(with_cell("D4", "#VALUE!"), lambda xml: re.sub(dropped, b"", xml))
    assert read(content).score[2] == "#VALUE!"


def test_hidden_rows_are_counted_unless_they_are_empty():
    def hide(*rows):
        return read(workbook(lambda sheet: [sheet.row_dimensions.group(row, hidden=True) for row in rows], Data=ROWS))

    assert "2 of its 4 rows hidden or filtered out, first row 3" in warnings(hide(3, 5, 9))
    assert not warnings(hide(9))


@pytest.mark.parametrize("form", ["yyyy-mm-dd", "[h]:mm:ss"])
@pytest.mark.parametrize("value", [-1e12, 1e12, 1e300])
def test_an_impossible_date_in_a_sheet(value, form):
    def dated(sheet):
        sheet["E1"], sheet["E2"] = "date", value
        sheet["E2"].number_format = form

    assert_frame_equal(read(workbook(dated, Data=ROWS)).drop(columns="date"), TABLE)


def test_a_far_cell_is_refused_before_the_sheet_is_filled():
    with pytest.raises(InputError, match="row 999,999 and column 20"):
        read(with_cell("T999999", "x"))


def test_the_lock_file_of_excel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "~$trial.xlsx").write_bytes((b"\x03Ann".ljust(55) + b"\x03\0A\0n\0n\0").ljust(165))
    with pytest.raises(InputError, match="lock"):
        read_table("~$trial.xlsx")


def test_an_old_workbook_with_two_heading_rows_a_hidden_row_and_an_impossible_date():
    table = read_table(Path(__file__).parent / "files" / "old_workbook.xls")
    assert (list(table), table.y.sum(), table.day[0]) == (["id", "arm", "y", "day", "ok"], 6.75, "2023-03-15")
    assert "1 of its 6 rows hidden" in warnings(table)
