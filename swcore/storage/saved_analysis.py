"""The saved analysis as JSON: its sections, and the migrations between its versions. docs/formats.md describes it.

Every field of a value is written. The fields that are read are listed here, and not taken from the classes, so that a
class which gains one cannot shut out older files.

To add an optional field, name it in its section's call of `_fields` with the value that older files stand for, as in
`_fields(section, "plan", "test … labels", looks=None)`. If it is a value with fields of its own, build it as the graph
is built. Once a version is released, a new field also raises the version, so that the release asks to be upgraded.
"""

from dataclasses import asdict
from typing import Any

from swcore.common.checks import entries, option
from swcore.common.messages import InputError, shown
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design
from swcore.design.endpoints import KINDS, Endpoint
from swcore.design.protocol import Protocol
from swcore.graphs.graph import Graph
from swcore.inputs.estimates import Estimates, vcov_cells
from swcore.inputs.given import Given
from swcore.inputs.looks import Looks
from swcore.inputs.plan import Plan
from swcore.inputs.source import read_source
from swcore.storage.notes import migrated_notes, note_entries, read_notes
from swcore.storage.versioned_json import JsonFormat

FORMAT = JsonFormat(
    "signed-wald-analysis", 3, 1_000_000, "a saved analysis", "Open a file that Signed Wald Explorer saved."
)

_ENDPOINT_FIELDS = {
    "continuous": "difference sd sd_treated",
    "binary": "control treated scale",
    "time to event": "hazard_ratio event_share median yearly_risk accrual follow_up",
    "count": "control_rate rate_ratio dispersion follow_up",
}
# For each kind of endpoint, its optional fields with the values that older files stand for.
_OPTIONAL_ENDPOINT_FIELDS: dict[str, dict[str, Any]] = {
    "continuous": {"test": "z"},
    "binary": {"test": "wald"},
    "time to event": {"yearly_dropout": 0.0},
}


def to_text(analysis: Any) -> str:
    """The file that holds an `Analysis`."""
    content = asdict(analysis)
    content["estimates"] = analysis.estimates and _written_estimates(analysis.estimates)
    content["look_results"] = [_written_estimates(estimates) for estimates in analysis.look_results]
    if analysis.assumptions:
        content["assumptions"]["design"]["notes"] = note_entries(analysis.assumptions.design.notes)
    text = FORMAT.write(content)
    if len(text.encode(errors="replace")) > FORMAT.max_bytes:
        raise InputError("The analysis would take more than 1 MB, and could not be opened again. Shorten the notes.")
    return text


def _written_estimates(estimates: Estimates) -> dict[str, Any]:
    """JSON has no NaN, so an unknown covariance is null."""
    return asdict(estimates) | {"vcov": vcov_cells(estimates.vcov), "notes": note_entries(estimates.notes)}


def read_arguments(version: int, content: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `Analysis`, from the content of a file of any version."""
    if version < 2:
        _migrate_to_version_2(content)
    if version < 3:
        _migrate_to_version_3(content)
    without_looks: dict[str, Any] = {"look_results": [], "observed": None, "hypotheses": None}
    fields = _fields(content, "the file", "estimates plan notes assumptions title two_sided", **without_looks)
    if fields["look_results"] != []:
        fields["look_results"] = [_estimates(look) for look in entries(fields["look_results"], "The looks’ results")]
    if fields["estimates"] is not None:
        fields["estimates"] = _estimates(fields["estimates"])
    if fields["assumptions"] is not None:
        fields["assumptions"] = _assumptions(fields["assumptions"])
    fields["plan"] = _plan(fields["plan"])
    return fields


def _fields(section: object, where: str, required: str, **optional: object) -> dict[str, Any]:
    """A section with all the required fields and no unknown one: a misspelt field must not fall back on a default."""
    keys = required.split()
    if not isinstance(section, dict):
        raise InputError(f"The entry “{where}” must hold the fields {', '.join(keys)}.")
    for key in keys:
        if key not in section:
            raise InputError(f"The field “{key}” is missing from {where}. Restore it.")
    for key in section:
        if key not in keys and key not in optional:
            raise InputError(f"The field {shown(key)} does not belong in {where}. Remove it.")
    return optional | section


def _estimates(section: object) -> Estimates:
    fields = _fields(section, "estimates", "theta vcov names notes n ratio df given", source=None)
    if fields["source"] is not None:
        fields["source"] = read_source(fields["source"])
    fields["notes"] = read_notes(fields["notes"])
    if fields["given"] is None:
        return Estimates(**fields)
    fields["given"] = Given(**_fields(fields["given"], "given", "form rows"))
    estimates = Estimates(**fields)
    if estimates.given is None:
        raise InputError("“theta” and “vcov” do not follow from “given”. Undo the change, or set “given” to null.")
    return estimates


def _plan(section: object) -> Plan:
    fields = _fields(section, "plan", "test weights margins direction alpha graph labels", looks=None)
    if fields["graph"] is not None:
        fields["graph"] = Graph(**_fields(fields["graph"], "graph", "weights transitions labels"))
    if fields["looks"] is not None:
        fields["looks"] = Looks(**_fields(fields["looks"], "looks", "information spending parameter times look_back"))
    return Plan(**fields)


def _assumptions(section: object) -> Assumptions:
    fields = _fields(
        section, "assumptions", "design plan n power success allocation scenarios two_sided", stop_for=None
    )
    fields["design"] = _design(fields["design"])
    fields["plan"] = _plan(fields["plan"])
    return Assumptions(**fields)


def _design(section: object) -> Design:
    fields = _fields(section, "design", "effects sigma names notes ratio protocol")
    fields["notes"] = read_notes(fields["notes"])
    if fields["protocol"] is None:
        return Design(**fields)
    protocol = _fields(fields["protocol"], "protocol", "endpoints correlations allocation dropout", arms=())
    protocol["endpoints"] = [_endpoint(entry) for entry in entries(protocol["endpoints"], "The endpoints")]
    fields["protocol"] = Protocol(**protocol)
    design = Design(**fields)
    if design.protocol is None:
        raise InputError(
            "“effects” and “sigma” do not follow from “protocol”. Undo the change, or set “protocol” to null."
        )
    return design


def _endpoint(section: object) -> Endpoint:
    stated_kind = section.get("kind") if isinstance(section, dict) else None
    kind = option(stated_kind, "An endpoint's kind", list(_ENDPOINT_FIELDS))
    optional = _OPTIONAL_ENDPOINT_FIELDS.get(kind, {})
    fields = _fields(section, "an endpoint", f"name kind {_ENDPOINT_FIELDS[kind]}", **optional)
    del fields["kind"]
    return KINDS[kind](**fields)


def _section(content: dict[str, Any], *path: str) -> dict[str, Any]:
    """For a migration: the section at `path`. One that is absent or damaged stays as it is, for its reader to name."""
    for key in path:
        if not isinstance(content.get(key), dict):
            return {}
        content = content[key]
    return content


def _migrate_to_version_2(content: dict[str, Any]) -> None:
    additions: dict[tuple[str, ...], dict[str, Any]] = {
        (): {"title": "", "two_sided": False},
        ("estimates",): {"ratio": False, "df": None, "given": None},
        ("plan",): {"graph": None, "labels": []},
        ("assumptions",): {"scenarios": [], "two_sided": False},
        ("assumptions", "design"): {"ratio": False, "protocol": None},
        ("assumptions", "plan"): {"graph": None, "labels": []},
    }
    for path, fields in additions.items():
        for key, value in fields.items():
            _section(content, *path).setdefault(key, value)


def _migrate_to_version_3(content: dict[str, Any]) -> None:
    for section in (_section(content, "estimates"), _section(content, "assumptions", "design")):
        if "notes" in section:
            section["notes"] = migrated_notes(section["notes"], section.get("names"))
