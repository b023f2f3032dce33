"""A row of a design as an endpoint: which of its cells each kind uses, and what they say."""

from dataclasses import dataclass, replace
from typing import Any

from swcore.common.checks import positive
from swcore.common.formatting import format_number
from swcore.common.messages import InputError, counted, shown
from swcore.design.arms import checked_arm_ratio
from swcore.design.endpoints import (
    KINDS,
    PROPORTIONS,
    Binary,
    Endpoint,
    TimeToEvent,
    checked_field,
    field_name,
    has_small_sample_test,
    has_yearly_dropout,
)
from swcore.drafts.cells import Cell, is_empty, read_cell, read_fraction
from swcore.drafts.hypothesis_row import Row


@dataclass(frozen=True)
class EndpointField:
    """A cell of a `Row`, and the endpoint's argument that it holds. The `hint` is an example, or what empty means."""

    cell: str
    argument: str
    title: str
    hint: str
    required: bool = True


VARIANTS = {
    # kind: the title of its choice, and that of each option
    "binary": ("Tested as", {"difference": "Difference", "ratio": "Risk ratio", "odds ratio": "Odds ratio"}),
    "time to event": ("Events from", {"event_share": "A fraction", "median": "A median", "yearly_risk": "Yearly risk"}),
}
ENDPOINT_TESTS = {
    # kind: the title of each test. A new row has the first. "" is the endpoint's default, as older links need.
    "continuous": {"t": "t-test", "": "z-test"},
    "binary": {"score": "Score test (chi-squared)", "": "Wald test"},
}
DROPOUT = EndpointField("dropout", "dropout", "Dropout for this endpoint", "as for all", required=False)

_HAZARD_RATIO = EndpointField("value", "hazard_ratio", "Hazard ratio", "e.g. 0.75")
_YEARLY_DROPOUT = EndpointField("yearly_dropout", "yearly_dropout", "Dropout a year", "e.g. 5%", required=False)
_FIELDS = {
    "continuous": (
        EndpointField("value", "difference", "Difference", "e.g. 5"),
        EndpointField("spread", "sd", "SD", "e.g. 15"),
        EndpointField("spread_treated", "sd_treated", "Treated arm’s SD", "the same", required=False),
    ),
    "binary": (
        EndpointField("control", "control", "Control risk", "e.g. 32%"),
        EndpointField("value", "treated", "Treated risk", "e.g. 20%"),
    ),
    "event_share": (_HAZARD_RATIO, EndpointField("control", "event_share", "Event fraction", "e.g. 30%")),
    "median": (
        _HAZARD_RATIO,
        EndpointField("control", "median", "Control median", "months"),
        EndpointField("accrual", "accrual", "Accrual, months", "e.g. 24"),
        EndpointField("follow_up", "follow_up", "Follow-up, months", "e.g. 12"),
        _YEARLY_DROPOUT,
    ),
    "yearly_risk": (
        _HAZARD_RATIO,
        EndpointField("control", "yearly_risk", "Control risk/yr", "e.g. 8%"),
        EndpointField("accrual", "accrual", "Accrual, years", "e.g. 2"),
        EndpointField("follow_up", "follow_up", "Follow-up, years", "e.g. 3"),
        _YEARLY_DROPOUT,
    ),
    "count": (
        EndpointField("control", "control_rate", "Control rate", "e.g. 1.2"),
        EndpointField("value", "rate_ratio", "Rate ratio", "e.g. 0.7"),
        EndpointField("dispersion", "dispersion", "Dispersion", "0", required=False),
        EndpointField("follow_up", "follow_up", "Follow-up", "1", required=False),
    ),
}
_EMPTY: dict[str, Any] = {field.cell: "" for fields in _FIELDS.values() for field in fields}


def chosen_variant(row: Row) -> str:
    """A binary endpoint's scale, or what a time-to-event endpoint's events follow from. The first is the default."""
    options = VARIANTS[row.endpoint][1] if row.endpoint in VARIANTS else {"": ""}
    return row.variant if row.variant in options else next(iter(options))


def chosen_test(row: Row) -> str:
    """The row's key in `ENDPOINT_TESTS`."""
    return row.test if row.test in ENDPOINT_TESTS.get(row.endpoint, ()) else ""


def fields_of(row: Row) -> tuple[EndpointField, ...]:
    """The numbers that this kind of endpoint is stated by."""
    return _FIELDS[chosen_variant(row) if row.endpoint == "time to event" else row.endpoint]


def read_field(cell: Cell, argument: str, name: str | None = None) -> float:
    """The checked number in one cell. A proportion may read 20%."""
    read = read_fraction if argument in PROPORTIONS else read_cell
    return checked_field(argument, read(cell, field_name(argument, name)), name)


def endpoint_of(row: Row) -> Endpoint:
    """The endpoint that a row states."""
    arguments: dict[str, Any] = {"scale": chosen_variant(row)} if row.endpoint == "binary" else {}
    if test := chosen_test(row):
        arguments["test"] = test
    for field in fields_of(row):
        if field.required or not is_empty(getattr(row, field.cell)):
            arguments[field.argument] = read_field(getattr(row, field.cell), field.argument, row.name)
    return KINDS[row.endpoint](**arguments, name=row.name)


def dropout_of(row: Row, common: float) -> float:
    """A row's dropout: its own, or else the `common` one unless a yearly dropout counts those who leave already."""
    if not is_empty(row.dropout):
        return read_field(row.dropout, "dropout", row.name)
    return 0.0 if has_yearly_dropout(endpoint_of(row)) else common


def read_allocation(cell: Cell, treated_arms: int) -> tuple[float, ...]:
    """Each treated arm's subjects for each control. It reads as 2:2:1 with the control last, or one number for all."""
    what = "The allocation ratio"
    if ":" not in str(cell):
        return (positive(read_cell(cell, what), what),) * treated_arms
    a_part = f"A part of the allocation {shown(cell)}"
    *treated, control = (positive(read_cell(part, a_part), a_part) for part in str(cell).split(":"))
    if len(treated) != treated_arms:
        fix = "remove a dose"
        if len(treated) > treated_arms:
            fix = "add a dose. That takes a design from endpoints, with doses times endpoints 8 at most"
        raise InputError(
            f"The allocation {shown(cell)} has {len(treated) + 1} parts, but there is a control and "
            f"{counted(treated_arms, 'treated arm')}. Enter a part for each with the control last, such as "
            f"{'1:' * treated_arms}1, or {fix}."
        )
    return tuple(checked_arm_ratio(part / control) for part in treated)


def with_endpoint(row: Row, endpoint: Endpoint) -> Row:
    """The row that states this endpoint, with its plan as it is."""
    variant: str = endpoint.scale if isinstance(endpoint, Binary) else ""
    if isinstance(endpoint, TimeToEvent):
        variant = next(source for source in VARIANTS[endpoint.kind][1] if getattr(endpoint, source) is not None)
    test = endpoint.test if has_small_sample_test(endpoint) else ""
    row = replace(row, **_EMPTY, name=str(endpoint.name), endpoint=endpoint.kind, variant=variant, test=test)
    stated = {field.cell: getattr(endpoint, field.argument) for field in fields_of(row)}
    if not has_yearly_dropout(endpoint):
        stated.pop("yearly_dropout", None)
    return replace(row, **{cell: value for cell, value in stated.items() if value is not None})


def changes_for_kind(kind: str) -> dict[str, Any]:
    """The changes that make a row an empty endpoint of this kind. No number keeps its place under a new meaning.

    Events that are timed or counted are mostly harms. Of any other endpoint, the direction is asked.
    """
    ratio = kind in ("time to event", "count")
    choices = {"endpoint": kind, "variant": "", "test": next(iter(ENDPOINT_TESTS.get(kind, [""])))}
    return _EMPTY | _no_effect_margin(ratio) | choices | {"direction": "lower" if ratio else ""}


def changes_for_variant(row: Row, chosen: str) -> dict[str, Any]:
    """The changes that give a row another variant. A margin does not pass from one scale to another."""
    if row.endpoint == "time to event":
        yearly_dropout = "" if chosen == "event_share" else row.yearly_dropout
        return {"variant": chosen, "control": "", "accrual": "", "follow_up": "", "yearly_dropout": yearly_dropout}
    return _no_effect_margin(ratio=chosen != "difference") | {"variant": chosen, "direction": row.direction}


def _no_effect_margin(ratio: bool) -> dict[str, Any]:
    """A row's kind of effect, with the margin that means no effect."""
    return {"kind": "ratio", "margin": 1.0} if ratio else {"kind": "difference", "margin": 0.0}


def read_margin(row: Row) -> float:
    """The margin on the endpoint's natural scale. That of a risk difference may read −10%."""
    of_risks = row.endpoint == "binary" and row.kind == "difference"
    return (read_fraction if of_risks else read_cell)(row.margin, f"The margin of {shown(row.name)}")


def lacking(row: Row) -> list[str]:
    """What is still to be entered, in words."""
    empty = [field.title for field in fields_of(row) if field.required and is_empty(getattr(row, field.cell))]
    if not row.direction:
        empty.append("Better is")
    return [f"“{title}”" for title in empty]


def faults(row: Row) -> list[str]:
    """A message for each number of the row that is wrong. Cells that are still empty are no fault."""
    messages = []
    for field in (*fields_of(row), DROPOUT):
        try:
            if not is_empty(getattr(row, field.cell)):
                read_field(getattr(row, field.cell), field.argument, row.name)
        except InputError as problem:
            messages.append(str(problem))
    try:
        margin = read_margin(row)
        if not messages and not lacking(row):
            endpoint = endpoint_of(row)
            margin = endpoint.checked_margin(margin)
            if isinstance(endpoint, Binary) and endpoint.test == "score":
                endpoint.check_reachable(margin, higher=row.direction == "higher")
    except InputError as problem:
        messages.append(str(problem))
    return messages


def wrong_side(row: Row) -> str | None:
    """For a complete row, a warning if its assumed effect is no benefit."""
    endpoint = endpoint_of(row)
    margin = endpoint.checked_margin(read_margin(row))
    gap = (endpoint.effect - margin) * (1 if row.direction == "higher" else -1)
    if gap > 1e-12 * abs(margin):  # 0.3 − 0.2 is not quite 0.1
        return None
    return (
        f"The assumed {endpoint.measure} of {shown(row.title)}, {format_number(endpoint.effect)}, is not "
        f"{row.direction} than its margin of {format_number(margin)}, so no trial can show a benefit. Check which way "
        "is better, the margin, and that the effect is treated against control."
    )
