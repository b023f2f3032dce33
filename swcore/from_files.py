"""From a trial's files and saved choices to estimates and to an analysis, without a page."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from swcore.analysis import Analysis, interim_of
from swcore.common.checks import as_list
from swcore.common.messages import InputError, Note, counted, listed, shown, some
from swcore.common.progress import Progress
from swcore.drafts.look_pasting import with_look_from_files
from swcore.drafts.look_sheets import (
    filled_rows,
    interim_analysis,
    lacking_information,
    look_of_files,
    looks_entered,
    outdated_look,
)
from swcore.drafts.sheet_filling import sheet_of_estimates
from swcore.drafts.workbook import LookName, Workbook
from swcore.estimation.choices.applying import apply_choices
from swcore.estimation.information import DataCut
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import Plan
from swcore.reading.limits import MAX_BYTES
from swcore.storage.saved_choices import checked_choices, is_choices_file, load_choices
from swcore.storage.versioned_json import read_start

FilePath = str | os.PathLike[str]


def estimate_from_files(
    choices: FilePath | Mapping[str, Any], files: FilePath | Sequence[FilePath], *, progress: Progress | None = None
) -> Estimates:
    """The estimates that the Subject data page gives for these `choices` and `files`.

    Every choice must apply as it was saved. One that no longer fits the files is refused, and nothing is proposed in
    its place. The directions of benefit are not used here: they belong in the `Plan`.

    Parameters
    ----------
    choices : path or mapping
        A file from “Save these choices”, or the choices as a report's Python code has them.
    files : path or sequence of paths
        The trial's files. One may have another name than in the choices, if it is plain which one it replaces.
    progress : callable, optional
        Receives the fraction done. An exception raised in it cancels the work.

    Returns
    -------
    Estimates
        Its `source` records the files, with their SHA-256, and how each endpoint was estimated. A saved analysis keeps
        that, and a report shows it.
    """
    cut, _ = _applied(choices, files, progress)
    return cut.estimates


def analysis_from_files(
    choices: FilePath,
    files: Sequence[FilePath],
    plan_file: FilePath | None,
    progress: Progress | None = None,
    observed: Sequence[str] = (),
) -> Analysis:
    """The analysis of these files, under the plan of a saved analysis or else under the default plan.

    If that plan has interim looks, the files are its next look, with the `observed` information or their own.
    """
    if plan_file is not None and is_choices_file(plan_file):
        raise InputError(
            f"“{plan_file}” holds saved choices, and --plan needs a saved analysis. Give the choices first, as in: "
            "signed-wald run choices.json --data FILE… --plan analysis.json"
        )
    saved = None if plan_file is None else Analysis.load(plan_file)
    if observed and not (saved and interim_of(saved)):
        raise InputError("--observed is for a plan with interim looks. Give such a plan with --plan, or leave it out.")
    cut, python_names = _applied(choices, files, progress)
    if saved is None:
        return _under_default_plan(cut)
    if interim_of(saved):
        return _with_next_look(saved, cut, python_names, observed)
    if saved.estimates is None:
        raise InputError(f"“{plan_file}” holds a design and no analysis. Give one that was saved with estimates.")

    estimates = cut.estimates
    places, notes = _matched(saved.estimates.names, estimates.names, python_names)
    directions = saved.plan.directions_for(len(places))
    for j, place in enumerate(places):
        name = shown(estimates.names[place])
        if saved.estimates.ratio[j] != estimates.ratio[place]:
            raise InputError(
                f"{name} is a {'ratio' if estimates.ratio[place] else 'difference'}, but not in the plan, whose margin "
                "would be on another scale. Test these estimates on the page, and save the analysis again."
            )
        if cut.directions[place] not in (None, directions[j]):
            raise InputError(
                f"For {name}, the choices say that {cut.directions[place]} is better and the plan that "
                f"{directions[j]} is. Correct one of the two, and save it again."
            )
    plan = saved.plan
    if places != sorted(places):  # A plan's draft knows which of its fields have an entry for each hypothesis.
        plan = sheet_of_estimates(saved.estimates, plan).reordered(np.argsort(places).tolist()).plan()
    estimates = replace(estimates, notes=(*notes, *estimates.notes))
    return Analysis(estimates, plan, title=saved.title, two_sided=saved.two_sided)


def _under_default_plan(cut: DataCut) -> Analysis:
    if unchosen := [name for name, each in zip(cut.estimates.names, cut.directions, strict=True) if each is None]:
        raise InputError(
            f"The choices do not say whether higher or lower is better for {some(unchosen)}. Choose that on the "
            "Subject data page and save the choices again, or give a saved analysis with --plan."
        )
    note = "No plan was given, so the weights are equal and the margins are those of no effect."
    estimates = replace(cut.estimates, notes=(*cut.estimates.notes, Note(note, "description")))
    return Analysis(estimates, Plan(direction=[each for each in cut.directions if each]))


def _with_next_look(saved: Analysis, cut: DataCut, python_names: list[str], observed: Sequence[str]) -> Analysis:
    """The saved looks and one more, as the Interim looks page would take it from Subject data."""
    book = Workbook.of(replace(saved, assumptions=None))
    if set(python_names) <= set(book.analysis.typed_names):  # as in an analysis that was saved from Python
        cut = replace(cut, estimates=replace(cut.estimates, names=tuple(python_names)))
    earlier = look_of_files(book.analysis, cut.estimates)
    if earlier is not None and outdated_look(book.analysis, cut.estimates) is None:  # one file may hold several cuts
        raise InputError(
            f"These files are those of look {earlier + 1}, which the plan has already. Give the files of the next data "
            "cut or, to see the looks so far, run the saved analysis without --data."
        )
    name = LookName("analysis", looks_entered(book.analysis))
    sheet, remarks = with_look_from_files(book.analysis, name.look, cut, with_information=not observed)
    book = replace(book, analysis=sheet)

    look = book.sheet(name)
    analysed = filled_rows(look)
    if len(observed) not in (0, 1, len(analysed)):
        raise InputError(
            f"--observed has {len(observed)} numbers, and look {name.look + 1} analyses "
            f"{some([look.typed_names[j] for j in analysed], 16)}. Give one number for all, or one each in that order."
        )
    for j, amount in zip(analysed, cycle(observed)):
        look = look.with_row(j, information=amount)
    if lacking_information(look):
        raise InputError(
            f"The files are look {name.look + 1}, but do not tell its information. {' '.join(remarks)} Give it with "
            "--observed, in the plan’s unit."
        )
    book = book.with_sheet(name, replace(look, notes=(*look.notes, *remarks)))
    interim_analysis(book.analysis)  # its messages name no page
    return book.to_analysis()


def _applied(
    choices: FilePath | Mapping[str, Any], files: FilePath | Sequence[FilePath], progress: Progress | None
) -> tuple[DataCut, list[str]]:
    checked = checked_choices(dict(choices)) if isinstance(choices, Mapping) else load_choices(choices)
    contents = {}
    for path in as_list(files):
        content = read_start(path, MAX_BYTES + 1)
        if Path(path).name in contents:
            raise InputError(f"Two files are called {shown(Path(path).name)}. Give one of them, or rename one.")
        contents[Path(path).name] = content
    if not contents:
        raise InputError("There is no file. Give the trial’s files.")
    return apply_choices(checked, contents, progress)


def _matched(planned: Sequence[str], names: Sequence[str], python_names: Sequence[str]) -> tuple[list[int], list[Note]]:
    """For each hypothesis of the plan its place among the new ones, and a warning if that rests on the order alone."""
    for known in (names, python_names):
        if sorted(known) == sorted(planned):
            return [known.index(name) for name in planned], []
    pairs = list(zip(planned, names, strict=False))
    is_moved = any(old != new and old in names for old, new in pairs)
    if len(planned) != len(names) or is_moved:
        raise InputError(
            f"The plan has {counted(len(planned), 'name')}, {some(list(planned), 16)}, but the choices give "
            f"{some(list(names), 16)}. Test these estimates on the page, set the plan and save the analysis again."
        )
    renamed = listed(f"{shown(old)} for {shown(new)}" for old, new in pairs if old != new)
    warning = f"The plan’s hypotheses have other names, and are matched by their order: {renamed}. Check that."
    return list(range(len(names))), [Note(warning)]
