"""Edits to the treated arms of a design from endpoints. The sheet has a row for each endpoint in each arm."""

from dataclasses import replace

from swcore.common.formatting import label
from swcore.common.labels import unused_name
from swcore.common.messages import InputError
from swcore.design.arms import checked_arm_names
from swcore.design.success import Success, any_dose, renumbered
from swcore.drafts.cells import cell_text
from swcore.drafts.endpoint_rows import read_allocation
from swcore.drafts.workbook import Workbook
from swcore.drafts.worksheet import Worksheet


def has_room_for_arm(sheet: Worksheet) -> bool:
    """Whether one more arm keeps the design within its limit of hypotheses."""
    return len(sheet.rows) + len(sheet.endpoint_rows) <= sheet.limit


def with_allocation(book: Workbook, typed: str) -> Workbook:
    """With the allocation as typed. One with more parts than there are arms adds the arms, if all of them fit."""
    sheet = book.design
    try:
        ratios = read_allocation(typed, treated_arms=typed.count(":"))
    except InputError:
        ratios = ()
    if len(ratios) * len(sheet.endpoint_rows) <= sheet.limit:
        for _ in ratios[sheet.arm_count :]:
            book = with_new_arm(book)
    return replace(book, design=book.design.with_allocation(typed))


def with_new_arm(book: Workbook) -> Workbook:
    """With one more treated arm, with the size and the looks of the last. Its effects are still to be entered."""
    sheet = old = book.design
    arms = old.arms or ("Dose 1",)
    new_arm = unused_name("Dose ", len(arms) + 1, arms)
    rows, order, copied = [], [], []
    for place, first in enumerate(old.endpoint_rows):
        sheet = sheet.added()
        name = old.rows[first].name
        if not old.arms and name == label([first]):  # H2 would no longer be the second hypothesis
            name = f"Endpoint {place + 1}"
        rows += [replace(old.rows[first + k], name=name, arm=arm) for k, arm in enumerate(arms)]
        rows.append(replace(rows[-1], arm=new_arm, value=""))
        order += [*old.same_endpoint(first), len(old.rows) + place]
        copied += [*old.same_endpoint(first), old.same_endpoint(first)[-1]]
    *treated, control = _parts(old)
    sheet = replace(
        sheet.reordered(order), rows=tuple(rows), typed_allocation=":".join([*treated, treated[-1], control])
    )
    if looks := old.plan_draft.looks:
        sheet = sheet.with_plan(looks=looks.reordered(copied))

    def among_new(success: Success) -> Success:
        return any_dose(len(arms) + 1) if success == any_dose(len(arms)) else renumbered(success, order)

    return replace(book, design=sheet).with_successes(among_new)


def without_arm(book: Workbook, arm: int) -> Workbook:
    """With one of several treated arms removed, and its part of the allocation."""
    old = book.design
    kept = [j for j in range(len(old.rows)) if j % old.arm_count != arm]
    # The correlations are those in each endpoint's first row, which may be among those that go.
    first = [j - j % old.arm_count for j in kept]
    sheet = replace(old.reordered(kept), matrix=tuple(tuple(old.matrix[i][j] for j in first) for i in first))
    if len(parts := _parts(old)) == old.arm_count + 1:
        sheet = sheet.with_allocation(":".join(part for k, part in enumerate(parts) if k != arm))
    if old.arm_count == 2:
        sheet = sheet.with_column("arm", "")
    return replace(book, design=sheet).with_successes(lambda success: renumbered(success, kept))


def without_endpoint(book: Workbook, j: int) -> Workbook:
    """With the endpoint of hypothesis j removed from every arm."""
    for row in reversed(book.design.same_endpoint(j)):
        book = book.without("design", row)
    return book


def with_arm_name(sheet: Worksheet, arm: int, name: str) -> Worksheet:
    """With one arm renamed. The names tell the arms apart, so an empty or repeated one is refused."""
    names = checked_arm_names([name if k == arm else old for k, old in enumerate(sheet.arms)])
    return sheet.with_column("arm", names * len(sheet.endpoint_rows))


def _parts(sheet: Worksheet) -> list[str]:
    """The parts of the allocation as typed, with the control last. One number stands for every treated arm."""
    parts = [part.strip() for part in cell_text(sheet.typed_allocation, 15).split(":")]
    return parts if len(parts) > 1 else [*parts * sheet.arm_count, "1"]
