"""SAS, Stata, SPSS and R files: their types, labels and missing values are trusted, and their faults are named."""

import bz2
import datetime
import gzip
import io
import lzma
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest

from swcore import Difference, InputError, RiskByTime, estimate_effects, read_table
from swcore.reading import limits
from swcore.reading.file_format import READING_WARNINGS, VARIABLE_LABELS

FILES = Path(__file__).parent / "files"
WRITERS = [pyreadstat.write_xport, pyreadstat.write_sas7bdat, pyreadstat.write_dta, pyreadstat.write_sav]
TRIAL = pd.DataFrame(
    {
        "arm": ["A", "B"] * 36,
        "site": ["701", "702", "710"] * 24,
        "region": np.repeat(["NA", "EU", "AP", "EU"], 18),
        "y": np.random.default_rng(1).normal(size=72).round(2),
    }
)


@pytest.fixture
def written(tmp_path):
    def content(write, table, **options):
        write(table, tmp_path / "file", **options)
        return (tmp_path / "file").read_bytes()

    return content


def read(content, **options):
    return read_table(io.BytesIO(content), **options)


def effects(table, *endpoints, control="A", **options):
    return estimate_effects(table, arm="arm", control=control, endpoints=endpoints, **options)


@pytest.mark.parametrize("write", WRITERS)
def test_text_stays_text_and_labels_are_kept(write, written, monkeypatch):
    content = written(write, TRIAL, column_labels={"y": "Change in score"})
    monkeypatch.setattr(tempfile, "tempdir", "absent")
    table, endpoint = read(content), Difference("y", ["site", "region"])
    in_words = TRIAL.assign(site="site " + TRIAL.site, region="in " + TRIAL.region)
    found = effects(table, endpoint)
    assert found.theta == pytest.approx(effects(in_words, endpoint).theta)
    assert found.notes == ("“y (adjusted)” is adjusted for “site” (3 categories) and “region” (3 categories).",)
    assert table.attrs[VARIABLE_LABELS] == {"y": "Change in score"}


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("lost", [80, 160, 333, 800])
def test_a_file_cut_short_is_refused_or_has_lost_no_row(write, lost, written):
    try:
        table = read(written(write, TRIAL)[:-lost])
    except InputError as problem:
        assert "cut short" in str(problem)
    else:
        assert table.y.tolist() == pytest.approx(TRIAL.y.tolist())


@pytest.mark.parametrize("write", WRITERS)
def test_the_limits_hold(write, written, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 50)
    with pytest.raises(InputError, match="more than 50 rows"):
        read(written(write, TRIAL))


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_value_labels(write, written):
    coded = pd.DataFrame({"arm": [0, 1] * 36, "grade": [1, 2, 2, 3, 4, 4] * 12, "pain": [0, 1, 2, 3, 5, 4] * 12})
    coded["cured"] = [1, 2, 2] * 23 + [1, 1, 1]
    labels = {
        "arm": {0: "Placebo", 1: "Drug"},
        "grade": {1: "None", 2: "Mild", 3: "Bad", 4: "Worst"},
        "pain": {0: "No pain", 5: "Not done"},
        "cured": {1: "Yes", 2: "No"},
    }
    table = read(written(write, coded, variable_value_labels=labels))
    assert (table.arm[1], table.pain[0]) == ("Drug", 0)
    endpoints = Difference("grade"), Difference("pain"), Difference("cured", event=1)
    found = effects(table, *endpoints, control=0)
    assert found.theta == pytest.approx(effects(coded, *endpoints, control=0).theta)
    assert "“1 = None”" in found.notes[0]
    assert any("“pain” holds 5 in 12 rows" in note for note in found.notes)
    declared = effects(table, Difference("grade"), control="Placebo", missing={"grade": "Worst"})
    assert declared.theta == pytest.approx([2.5 - 1.5])


@pytest.mark.parametrize(("write", "form"), [(pyreadstat.write_xport, "TIME8."), (pyreadstat.write_sav, "TIME8")])
def test_a_duration_does_not_wrap(write, form, written):
    table = read(written(write, TRIAL.assign(wait=np.arange(72) * 3600.0), variable_format={"wait": form}))
    assert table.wait[71] == 71 * 3600
    assert "number of seconds" in effects(table, Difference("y", "wait")).notes[0]


@pytest.mark.parametrize(("write", "form"), list(zip(WRITERS, ["DATE9.", "DATE9.", "%td", "DATE11"], strict=True)))
@pytest.mark.parametrize("odd", [1e15, -1e15])
def test_an_impossible_date_spoils_only_its_column(write, form, odd, written):
    dated = TRIAL.assign(good=20000.0, bad=[odd] + [20000.0] * 71)
    table = read(written(write, dated, variable_format={"good": form, "bad": form}))
    assert isinstance(table.good[0], datetime.date)
    assert effects(table, Difference("y")).notes == ()
    with pytest.raises(InputError, match="dates or times"):
        effects(table, Difference("y", "good"))


@pytest.mark.parametrize("encoding", ["latin-1", "latin_1", "ISO-8859-1", "cp1252", "windows-1252", None])
def test_encodings_go_by_pythons_names(encoding, written):
    content = written(pyreadstat.write_xport, TRIAL.assign(city="Li#ge")).replace(b"Li#ge", "Liège".encode("cp1252"))
    assert read(content, encoding=encoding).city[0] == "Liège"


def test_the_kinds_of_column_in_r():
    table = read_table(FILES / "r_kinds.rds")
    first = table.iloc[2]
    assert (table.arm[1], first.site, table.region[0], first["count"], first.grade) == ("Ægis", "710", "NA", 4, "10")
    assert (first.day, first["at"], first.wait) == (pd.Timestamp("2024-01-03"), pd.Timestamp("2024-01-01 12:00:03"), 3)
    assert table.answer[:2].tolist() == ["Yes", "No"]
    assert table[["region", "y", "count", "cured", "day", "grade", "answer"]].isna().sum().tolist() == [
        6,
        1,
        1,
        1,
        2,
        1,
        8,
    ]
    assert table.attrs[VARIABLE_LABELS] == {"y": "Change in score"}


def test_a_workspace_with_several_data_frames():
    with pytest.raises(InputError, match="2 data frames with data: “d” and “other”"):
        read_table(FILES / "r_several.RData")
    assert read_table(FILES / "r_several.RData", sheet="other").to_dict("list") == {"a": [1, 2], "b": [3, 4]}


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, partial(pa.compress, codec="zstd", asbytes=True)]
)
def test_r_files_in_any_compression_are_within_the_limits(pack, monkeypatch):
    plain = gzip.decompress((FILES / "r_data_frame.rds").read_bytes())
    assert read(pack(plain)).equals(read_table(FILES / "r_data_frame.rds"))
    with pytest.raises(InputError, match="cut short"):
        read(pack(plain[:-500]))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", len(plain) - 1)
    with pytest.raises(InputError, match="once unpacked"):
        read(pack(plain))


def test_rows_filtered_out_in_spss_are_pointed_out(written):
    table = read(written(pyreadstat.write_sav, TRIAL.assign(**{"filter_$": [0, 1, 1] * 24})))
    assert "filters out some rows" in effects(table, Difference("y")).notes[0]


def test_whole_numbers_with_missing_values_in_stata(written):
    table = read(written(pyreadstat.write_dta, pd.DataFrame({"n": pd.Series([1, None, 3], dtype="Int32")})))
    np.testing.assert_array_equal(table.n, np.array([1, np.nan, 3]), strict=True)


def test_a_damaged_spss_file_cannot_crash_the_process():
    content = bytearray((FILES / "spss.sav").read_bytes())
    content[180] = 200  # The first variable now claims to be a long text.
    with pytest.raises(InputError, match="damaged"):
        read(content)


def stata(table, **options):
    file = io.BytesIO()
    table.to_stata(file, write_index=False, **options)
    return file.getvalue()


def test_statas_floats_are_the_numbers_that_were_typed():
    typed = pd.DataFrame({"arm": [0, 0.1, 0.3] * 24, "y": TRIAL.y, "id": 123456792 + 8.0 * np.arange(72)})
    assert read(stata(typed.astype("float32"))).equals(typed)
    found = effects(typed.astype("float32"), Difference("y"), control=0, treated=0.1)  # as pandas reads the file
    assert found.theta == effects(typed, Difference("y"), control=0, treated=0.1).theta


@pytest.mark.parametrize("step", [10, 12])
def test_events_at_a_landmark_count_in_single_precision(step):
    months = np.random.default_rng(2).integers(1, 13, 72)
    singles = TRIAL.assign(years=(months / step).astype("float32"), died=1)
    for table in (read(stata(singles)), singles, singles.astype({"years": float})):
        for month in range(1, 11):
            risks = pd.Series(months <= month).groupby(TRIAL.arm).mean()
            assert effects(table, RiskByTime("years", "died", at=month / step)).theta == pytest.approx(
                risks.B - risks.A
            )


@pytest.mark.parametrize("form", ["%tcHH:MM:SS", "%tcMM:SS.sss", "%tCHH:MM"])
def test_statas_clock_counts_milliseconds(form, written):
    table = read(written(pyreadstat.write_dta, TRIAL.assign(wait=np.arange(72) * 1e3), variable_format={"wait": form}))
    assert table.wait[60] == 60_000
    assert "number of milliseconds" in effects(table, Difference("y", "wait")).notes[0]


@pytest.mark.parametrize("version", [114, 117])
@pytest.mark.parametrize(
    ("encoding", "word"), [("cp1251", "Плацебо"), ("cp932", "プラセボ"), ("cp1252", "Placébo"), ("utf-8", "Placébo")]
)
def test_an_old_stata_file_states_no_encoding(version, encoding, word):
    stored = word.encode(encoding).decode("latin-1")
    for arms in ([stored, "B"], pd.Categorical([stored, "B"])):
        content = stata(pd.DataFrame({"arm": arms}), version=version)
        table = read(content)
        assert table.arm[0] == word
        assert (READING_WARNINGS in table.attrs) == (encoding != "utf-8")
        assert READING_WARNINGS not in read(content, encoding=encoding).attrs
    assert READING_WARNINGS not in read(stata(TRIAL, version=version)).attrs


def test_an_old_spss_file_states_no_encoding(written):
    content = written(pyreadstat.write_sav, pd.DataFrame({"arm": ["#######"]}))
    content = content.replace(b"#######", "Плацебо".encode("cp1251")).replace(
        (65001).to_bytes(4, "little"), b"\2\0\0\0"
    )
    assert read(content).arm[0] == "Плацебо"


def test_a_name_that_is_not_found_may_be_due_to_the_guessed_encoding():
    table = read("arm,większa,y\n".encode("cp1250") + "Łódź,1,2\nB,2,3\n".encode("cp1250") * 3)
    for name, control in (("większa", "B"), ("y", "Łódź")):
        with pytest.raises(InputError, match="encoding was guessed as cp1252"):
            effects(table, Difference(name), control=control)
    with pytest.raises(InputError, match=r"and “y”\.$"):
        effects(TRIAL, Difference("większa"))


def test_the_declared_width_of_text_does_not_count_as_its_size(written, monkeypatch):
    notes = pd.DataFrame({"arm": ["A", "B"] * 50, "note": ["x" * 2000] + [""] * 99})
    content = written(pyreadstat.write_sav, notes, compress=True)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    assert read(content).shape == (100, 2)
    with pytest.raises(InputError, match="once unpacked"):
        read(written(pyreadstat.write_sav, notes.assign(note="x" * 2000), compress=True))


def test_an_spss_portable_file_is_refused_by_name(written):
    with pytest.raises(InputError, match="SPSS portable"):
        read(written(pyreadstat.write_por, TRIAL))
