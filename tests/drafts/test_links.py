"""Old links open whole, whatever becomes of the drafts' fields and the opening examples. Never edit these links."""

import base64
import re
import shutil
import subprocess
import sys
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

import swcore
from swcore import InputError
from swcore.drafts import links
from swcore.drafts.links import from_link, to_link
from swcore.drafts.workbook import OPENING

ONLY_A_TITLE = "2.eNqrVirJLMlJVbJS8s_LqVRIVIBwawFmqwhC"
VERSION_2 = (
    "2.eNp9UsFu2zAM_RVDZ82T5KSJfR12220DdsiCQLPpRKgsGZKSdAjy7yPltnaGYoBNk9Ij_Ui-G9NO2z_RRNbcWPBX_O5uzOkBWMO-XsClT30AYJ"
    "xdtD3ToSglu_N3zPfWByhMX8AHYFXWdS2r1UouMr74YfTRJCgi5c7oqtxWldqsn7b3PWeDTsG8IJ2dKIUQ21W1eao3HAN6lcSorvecbrkqBabKik"
    "ssIQR6arp5hS3OESs3sq7FZrXHv_Q-DMjp0voLEomttkQR3QQxoRfNABFDbceTZg2VXHPmPF4jNfbrrIRs5znluCsw1yB_iIUugonPJVaYoP80_4"
    "o3sYiDtrZkSCld_SGaDjrW9NpG4OwY9HiiBcWTDtOPJVakB_HQHfPZjg7kdJh9Cj-rRcT2-zviX_Qw5jZ_nKAY9Qgh06iR7TiC63DqnP32AeVAJH"
    "ABfNodzZSLbGW2NGU5X8q3VWZfZCuzJaCagWoBVBmoMhC3Q0vpgh_9OU2LiC04HYynFol-B9Ec3Udy_ant80KoSlD2GEBjE6yeo0NCm6g1thXsUW"
    "uyFAtZ4DBGb1yKC23IRi7lcXTQHa7adg8iWWjkcaMpnOeFurO1y308jv1_g3jv-RtEIgd9D22alLEmUaC4AlidjHeUfafJudc657alrAb5WoxPOh"
    "7ehkr07n8B_TQ4yw"
)
VERSION_3 = (
    "3.eNptUsuu2jAQ_ZXIaze1HbiQbKvuumulLmiE3GQgFolt2eZxhfj3zph7S-5DAuMZn3lwzrkybfX4HE1kzZUFd8bfzZVZPQFr2PcT2PRlFwAYZy"
    "c9HikpSslu_D_mZ-cCFGZXwCdgVdZ1LavFQs4qvrnJu2gSFJFqH-iqXFeVWi2f1reWs0mnYC64zkaUQoj1olo91SuOAX2VxKiuW06vXJUCS2XFJb"
    "YQAm_q_vICm-URK1eyrsVq0eKUnQsT7nTq3AkX8aO2RESCmDAbzQQR0_ug_UD5OOgARBGTmKYPtoB-n3MbSsh7Mt8p_KpmEWvb240z6xLceU5woT"
    "l_jkrI7sF2jvsClzDIAsRCF8HEQ4ktDsb2WNFD7ILxyTiLyeHZuzRAvK82U60l2t8MeUf-yyQTizjpcZxNOOtgjd1_6P5evZa0goue_Eji_hqg8N"
    "pDyJ1rXN17sD0KydlfF9Bh0GdN-d0OJBMX-ZT5JOHk41G-uiPfRT5lPgmoHkA1A6oMVBmIgiPrnBgze_uZy3_r8TDztxIYRB9AEw31I9omPBOtz9"
    "aCvbWoLMXMTfiHvTM2kXdipzMxspEzg-nRD5o16NAlZ-nsttH01DmFI9yoCKwOxr3Z8wdEagi7HXTpbsIl-Q9lCDDq7IWG4WJkMbphn2PXUVWDA0"
    "eSUsftKxF51D9WtDXn"
)


@pytest.mark.parametrize("link", [VERSION_2, VERSION_3], ids=["2", "3"])
def test_a_link_of_each_version_opens_whole(link):
    saved = from_link(link).to_analysis()
    assert (saved.plan.test, saved.plan.graph.transitions[1]) == ("simes", (0, 0, 0.5))
    assert [(note.kind, note.hypotheses) for note in saved.estimates.notes] == [
        ("example", ()),
        ("description", ("Event-free",)),
        ("warning", ("Composite score",)),
    ]
    assumed = saved.assumptions
    assert (assumed.design.protocol.endpoints[0].sd_treated, assumed.scenarios[0].effects) == (80, (15,))
    assert (assumed.two_sided, assumed.plan.alpha, assumed.n, assumed.success) == (True, 0.025, None, "all")


def test_a_changed_package_reads_and_writes_the_same_links(tmp_path):
    """In a copy of the package, rename fields of the drafts, and change both opening examples and a row's default."""
    copy = shutil.copytree(Path(swcore.__file__).parent, tmp_path / "swcore")
    for path in (copy / "drafts").glob("*.py"):
        source = re.sub(r"\b(spread_treated|borrowed|has_design|plan_draft)\b", r"new_\1", path.read_text("utf-8"))
        source = source.replace("swcore.drafts.new_", "swcore.drafts.").replace('Cell = "95%"', 'Cell = "90%"')
        path.write_text(source, "utf-8")
    examples = copy / "paper" / "examples.py"
    examples.write_text(examples.read_text("utf-8").replace("0.04515064", "0.07").replace("n=1000", "n=900"), "utf-8")
    script = f"""
from swcore.drafts import links
from swcore.drafts.links import from_link, to_link
from swcore.drafts.workbook import OPENING
row = OPENING.analysis.rows[0]
assert (row.value, row.level, row.new_spread_treated, OPENING.n) == (0.07, "90%", "", 900)
assert from_link(to_link(OPENING)) == OPENING
for link in {[ONLY_A_TITLE, VERSION_2, VERSION_3]}:
    print(to_link(from_link(link)))
book = from_link({ONLY_A_TITLE!r})
assert (book.analysis.rows[0].value, book.analysis.rows[0].level, book.n) == (0.04515064, "95%", 1000)
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    assert run.stdout.split() == [to_link(from_link(link)) for link in (ONLY_A_TITLE, VERSION_2, VERSION_3)]


def test_a_new_flag_or_text_needs_no_reader(monkeypatch):
    @dataclass
    class Later:
        locked: bool
        reference: str

    monkeypatch.setitem(links._KEYS, Later, {"locked": "locked", "reference": "reference"})
    assert links._read(Later, links._written(Later(True, "Section 9.4"))) == Later(True, "Section 9.4")


def test_a_link_leaves_out_what_is_at_its_default():
    assert len(to_link(replace(OPENING, title="Only a title"))) == len(ONLY_A_TITLE)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "content",
    [
        "[]",
        "7",
        '{"other": 1}',
        '{"n": []}',
        '{"design": {}}',
        '{"design": null}',
        '{"analysis": {"rows": [{"name": "a"}], "matrix": [[1, 2]], "form": "vcov", "notes": []}}',
        '{"analysis": {"rows": [{"name": "a"}], "matrix": [[1]], "form": "endpoints", "notes": []}}',
        '{"analysis": {"rows": [{"name": "a"}], "matrix": [[1]], "form": "vcov", "notes": [1]}}',
    ],
)
def test_content_that_makes_no_workbook_is_refused(version, content):
    with pytest.raises(InputError, match="damaged"):
        from_link(f"{version}.{base64.urlsafe_b64encode(zlib.compress(content.encode())).decode()}")
