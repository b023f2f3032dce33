"""Applying saved choices without a page. Nobody is there to check a proposal, so each choice must apply as it is."""

import copy
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from swcore.common.messages import InputError, Note, shown, some
from swcore.common.progress import Progress, part, parts
from swcore.estimation.choices.endpoint_arguments import EndpointChoice
from swcore.estimation.choices.estimating import choose, estimate
from swcore.estimation.choices.form import INFLUENCE_KEY, Choices, Form, Steps, Unfit, named_files
from swcore.estimation.choices.reading_options import READING_OPTIONS, File, Role, option_key, read_file
from swcore.estimation.information import DataCut

_OPTION_KEY = re.compile(rf"(?:{'|'.join(READING_OPTIONS)}) of (?P<role>trial|influence) file (?P<file>.*)", re.DOTALL)
_FIX = "Correct the files, or open them with these choices on the Subject data page and save the choices again."


def apply_choices(
    choices: Choices, contents: Mapping[str, bytes], progress: Progress | None
) -> tuple[DataCut, list[str]]:
    """What the `choices` give for the files with these names and `contents`, and its `Estimation.python_names`."""
    choices, notes = _for_these_files(choices, list(contents))
    form = Form(copy.deepcopy(choices) | {"arranged": True})  # so that no endpoint is proposed
    files, influence = _read_files(choices, contents, form, part(progress, 0, 0.5))
    saved_endpoints = choices.get("endpoints", [])
    steps = Steps(part(progress, 0.5, 1), slow_steps=len(saved_endpoints))

    setup = choose(form, files, steps) if files else None
    if setup:  # Whatever can be seen to be wrong is refused before any model is fitted.
        notes += _replacement_notes(form, choices)
        _refuse_unfit(form, files.values())
        _refuse_errors(form)
        _refuse_open(form)
        for number, choice in enumerate(setup.endpoints):
            where = _where(number, choice)
            _refuse_errors(choice.form, where)
            _refuse_open(choice.form, where)
            _refuse_changes(choice.form, saved_endpoints[number], where)
        if setup.files_unused:
            notes.append(f"The choices do not use {some(setup.files_unused)}.")

    result = estimate(form, setup, influence, steps)
    _refuse_unfit(form)
    for number, choice in enumerate(setup.endpoints if setup else ()):
        _refuse_errors(choice.form, _where(number, choice))
    _refuse_errors(form)
    # A file that was needed and not given is refused already, so the options of one that is absent do not matter.
    unneeded = [option.string for option in _file_options(choices) if option["file"] not in contents]
    _refuse_changes(form, {key: value for key, value in choices.items() if key not in unneeded})
    part(progress)(1)
    assert result.stack
    cut = DataCut.of(result.stack, result.directions)
    estimates = replace(cut.estimates, notes=(*cut.estimates.notes, *(Note(note, "description") for note in notes)))
    return replace(cut, estimates=estimates), result.python_names


def _for_these_files(choices: Choices, names: list[str]) -> tuple[Choices, list[str]]:
    """The choices with the options of a file moved to its new name, if just one file has another name; and a note.

    They also get the name of the influence file, or "". Older choices have it only in the keys of its options.
    """
    options = _file_options(choices)
    in_keys = next((option["file"] for option in options if option["role"] == "influence"), "")
    choices = choices | {INFLUENCE_KEY: str(choices.get(INFLUENCE_KEY) or in_keys)}
    known = {option["file"] for option in options} | named_files(choices)
    absent = [name for name in known if name not in names]
    unknown = [name for name in names if name not in known]
    if len(absent) != 1 or len(unknown) != 1:
        return choices, []
    old, new = absent[0], unknown[0]
    role = _role(old, choices)
    keys = {option_key(option, role, old): option_key(option, role, new) for option in READING_OPTIONS}
    moved = {keys.get(key, key): value for key, value in choices.items()}
    if role == "influence":
        return moved | {INFLUENCE_KEY: new}, [_replaced(old, new)]
    return moved, []


def report_lost_sheets(form: Form) -> None:
    """Count as unfit the sheet that was chosen in an absent file, if a present file has it and is read from another.

    This is for the page, where a new data cut stands beside the old one before it takes its place. A decimal mark or an
    encoding is found from the file itself, but nothing tells which sheet is meant.
    """
    asked = {question.key: question for question in form.questions if question.key.startswith("sheet of ")}
    for option in _file_options(form.selections):
        key, sheet = option.string, form.selections[option.string]
        if key not in asked and any(sheet in each.options and each.answer != sheet for each in asked.values()):
            form.unfit.append(Unfit(f"Sheet of {shown(option['file'])}", [sheet], form.selections, key))
            form.answers[key] = sheet


def _read_files(
    choices: Choices, contents: Mapping[str, bytes], form: Form, progress: Progress
) -> tuple[dict[str, File], File | None]:
    """The trial's files, and any file of influence values."""
    influence_name = choices[INFLUENCE_KEY]
    if influence_name and influence_name not in contents:
        raise InputError(f"The choices need {shown(influence_name)}, which is not among the files. Give it too.")
    if not choices.get("endpoints") and not influence_name:
        raise InputError(f"The choices have no endpoint. {_FIX}")
    files = {}
    for name, report in parts(list(contents), progress):
        steps = Steps(report, slow_steps=2)  # opening and reading
        try:
            files[name] = read_file(name, contents[name], _role(name, choices), form.section(), steps)
        except InputError as problem:
            _refuse_unfit(form)  # such as a sheet that is gone
            raise InputError(f"In {shown(name)}: {problem}") from None
    influence = files.pop(influence_name, None)
    if choices.get("endpoints") and not files:
        raise InputError("The choices have endpoints, but none of the files is the trial’s. Give its files too.")
    return files, influence


def _file_options(choices: Choices) -> list[re.Match[str]]:
    """The keys that say how a file is read, each with that "file" and its "role"."""
    return list(filter(None, map(_OPTION_KEY.fullmatch, choices)))


def _role(name: str, choices: Choices) -> Role:
    return "influence" if name == choices[INFLUENCE_KEY] else "trial"


def _replaced(absent: str, present: str) -> str:
    return f"{shown(present)} takes the place of {shown(absent)}, which the choices name."


def _replacement_notes(form: Form, choices: Choices) -> list[str]:
    """A note for each file that has another name. It must be plain which file that is, and how to read it."""
    pairs = dict.fromkeys((each.absent, each.present) for each in form.replacements)
    for each in form.replacements:
        has_options = any(choices.get(option_key(option, "trial", each.absent)) for option in READING_OPTIONS)
        if not each.is_plain or has_options:
            raise InputError(
                f"The choices need {shown(each.absent)}, which is not among the files, and no other file plainly takes "
                "its place. Give that file, under that name."
            )
    return [_replaced(*pair) for pair in pairs]


def _where(number: int, choice: EndpointChoice) -> str:
    return f"Endpoint {number + 1} ({choice.form.applied['name'] or choice.estimator.title}): "


def _refuse_unfit(form: Form, files: Iterable[File] = ()) -> None:
    if form.unfit:
        unfit = "; ".join(dict.fromkeys(map(str, form.unfit)))
        guessed = [file.name for file in files if file.reading.guessed_encoding]
        hint = f" The encoding of {some(guessed)} was a guess, and may have garbled a name." if guessed else ""
        raise InputError(f"These choices do not fit the files. {unfit}.{hint} {_FIX}")


def _refuse_errors(form: Form, where: str = "") -> None:
    if form.errors:
        raise InputError(f"{where}{form.errors[0]}")


def _refuse_open(form: Form, where: str = "") -> None:
    """A direction of benefit may stay open, since it changes no estimate and may come from a plan."""
    for question in form.questions:
        if question.is_open and question.key != "better":
            raise InputError(f"{where}The choices leave {shown(question.label)} open. {_FIX}")


def _refuse_changes(form: Form, saved: Choices, where: str = "") -> None:
    """Refuse a choice that was not applied as it was saved, and a proposal that stood in for one."""
    labels = {question.key: question.label for question in form.questions}
    replaced = [(each.absent, each.present) for each in form.replacements]
    for key in dict.fromkeys([*saved, *form.applied]):
        before, after = saved.get(key), form.applied.get(key)
        if key in ("endpoints", "arranged", "missing") or (before or None) == (after or None):
            continue
        if not before and key not in labels:
            continue  # There was no other answer to give, as for the treated arm of two.
        if not before:
            raise InputError(f"{where}The choices do not say {shown(labels[key])}, which these files ask for. {_FIX}")
        if (before, after) not in replaced:
            values = some(before) if isinstance(before, list) else shown(before)
            raise InputError(
                f"{where}The choice of {values} for {shown(labels.get(key, key))} does not apply to these files. {_FIX}"
            )
