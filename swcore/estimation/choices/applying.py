"""Applying saved choices without a page. Nobody is there to check a proposal, so each choice must apply as it is."""

import copy
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from swcore.common.messages import InputError, Note, shown, some
from swcore.common.progress import Progress, part, parts
from swcore.estimation.choices.endpoint_arguments import EndpointChoice
from swcore.estimation.choices.estimating import INFLUENCE_KEY, Estimation, Setup, choose, estimate
from swcore.estimation.choices.form import Choices, Form, Steps
from swcore.estimation.choices.reading_options import READING_OPTIONS, File, Role, option_key, read_file
from swcore.inputs.estimates import Estimates

_OPTION_KEY = re.compile(rf"(?:{'|'.join(READING_OPTIONS)}) of (trial|influence) file (.*)", re.DOTALL)
_FIX = "Correct the files, or open them with these choices on the Subject data page and save the choices again."


def apply_choices(choices: Choices, contents: Mapping[str, bytes], progress: Progress | None) -> Estimation:
    """What the `choices` give for the files with these names and `contents`. The result has its `stack`."""
    choices, notes = _for_these_files(choices, list(contents))
    form = Form(copy.deepcopy(choices) | {"arranged": True})  # so that no endpoint is proposed
    influence_name = _influence_name(choices)
    if influence_name and influence_name not in contents:
        raise InputError(f"The choices need {shown(influence_name)}, which is not among the files. Give it too.")
    endpoints = choices.get("endpoints", [])
    if not endpoints and not influence_name:
        raise InputError(f"The choices have no endpoint. {_FIX}")
    files = {}
    for name, report in parts(list(contents), part(progress, 0, 0.5)):
        files[name] = _read(name, contents[name], _role(name, choices), form, Steps(report, slow_steps=2))
    influence = files.pop(influence_name, None)
    if endpoints and not files:
        raise InputError("The choices have endpoints, but none of the files is the trial’s. Give its files too.")

    steps = Steps(part(progress, 0.5, 1), slow_steps=len(endpoints))
    setup = None
    if files:
        setup = choose(form, files, steps)
        notes += _replacement_notes(form, choices)
        _check_setup(setup, endpoints)
        if setup.files_unused:
            notes.append(f"The choices do not use {some(setup.files_unused)}.")
    result = estimate(form, setup, influence, steps)
    _refuse_unfit(form)
    for number, choice in enumerate(setup.endpoints if setup else ()):
        _raise_errors(_where(number, choice), choice.form)
    _raise_errors("", form)
    _refuse_changes("", form, {key: value for key, value in choices.items() if not _is_for_absent_file(key, contents)})
    assert result.stack
    part(progress)(1)
    return replace(result, stack=replace(result.stack, estimates=_with_descriptions(result.stack.estimates, notes)))


def _with_descriptions(estimates: Estimates, notes: list[str]) -> Estimates:
    return replace(estimates, notes=(*estimates.notes, *(Note(note, "description") for note in notes)))


def _check_setup(setup: Setup, saved_endpoints: list[Choices]) -> None:
    """Refuse whatever can be seen to be wrong before any model is fitted."""
    form = setup.trial.form
    _refuse_unfit(form, setup.trial.files.values())
    _raise_errors("", form)
    _refuse_open("", form)
    for number, choice in enumerate(setup.endpoints):
        where = _where(number, choice)
        _raise_errors(where, choice.form)
        _refuse_open(where, choice.form)
        _refuse_changes(where, choice.form, saved_endpoints[number])


def _where(number: int, choice: EndpointChoice) -> str:
    return f"Endpoint {number + 1} ({choice.form.applied['name'] or choice.estimator.title}): "


def _read(name: str, data: bytes, role: Role, form: Form, steps: Steps) -> File:
    try:
        return read_file(name, data, role, form.section(), steps)
    except InputError as problem:
        _refuse_unfit(form)  # such as a sheet that is gone
        raise InputError(f"In {shown(name)}: {problem}") from None


def _influence_name(choices: Choices) -> str:
    """The file of influence values. Older choices name it only in the keys of its options."""
    in_keys = [found[2] for key in choices if (found := _OPTION_KEY.fullmatch(key)) and found[1] == "influence"]
    return str(choices.get(INFLUENCE_KEY) or next(iter(in_keys), ""))


def _named_files(choices: Choices) -> set[str]:
    """The files that the choices take data from."""
    names = [choices.get("subjects"), _influence_name(choices)]
    for endpoint in choices.get("endpoints", ()):
        names += [name for key, name in endpoint.items() if key == "file" or key.startswith("file of ")]
    return {str(name) for name in names if name}


def _for_these_files(choices: Choices, names: list[str]) -> tuple[Choices, list[str]]:
    """The choices with the options of a file moved to its new name, if just one file has another name; and a note."""
    with_options = {found[2] for key in choices if (found := _OPTION_KEY.fullmatch(key))}
    known = with_options | _named_files(choices)
    absent = [name for name in known if name not in names]
    new = [name for name in names if name not in known]
    if len(absent) != 1 or len(new) != 1:
        return choices, []
    old, role = absent[0], _role(absent[0], choices)
    keys = {option_key(option, role, old): option_key(option, role, new[0]) for option in READING_OPTIONS}
    moved = {keys.get(key, key): value for key, value in choices.items()}
    if role == "influence":
        return moved | {INFLUENCE_KEY: new[0]}, [_replaced(old, new[0])]
    return moved, []


def _role(name: str, choices: Choices) -> Role:
    return "influence" if name == _influence_name(choices) else "trial"


def _replaced(absent: str, present: str) -> str:
    return f"{shown(present)} takes the place of {shown(absent)}, which the choices name."


def _replacement_notes(form: Form, choices: Choices) -> list[str]:
    """A note for each file that has another name. It must be plain which file that is, and how to read it."""
    pairs = dict.fromkeys((each.absent, each.present) for each in form.replacements)
    for each in form.replacements:
        rivals = [pair for pair in pairs if each.absent == pair[0] or each.present == pair[1]]
        has_options = any(choices.get(option_key(option, "trial", each.absent)) for option in READING_OPTIONS)
        if each.tied or len(rivals) > 1 or each.present in _named_files(choices) or has_options:
            raise InputError(
                f"The choices need {shown(each.absent)}, which is not among the files, and no other file plainly takes "
                "its place. Give that file, under that name."
            )
    return [_replaced(*pair) for pair in pairs]


def _refuse_unfit(form: Form, files: Iterable[File] = ()) -> None:
    if form.unfit:
        unfit = "; ".join(dict.fromkeys(map(str, form.unfit)))
        guessed = [file.name for file in files if file.reading.guessed_encoding]
        hint = f" The encoding of {some(guessed)} was a guess, and may have garbled a name." if guessed else ""
        raise InputError(f"These choices do not fit the files. {unfit}.{hint} {_FIX}")


def _raise_errors(where: str, form: Form) -> None:
    for section in form.sections:
        for error in section.errors:
            raise InputError(f"{where}{error}")


def _is_for_absent_file(key: str, contents: Mapping[str, bytes]) -> bool:
    """Whether the key is an option of a file that was not given. If that file was needed, it is refused already."""
    found = _OPTION_KEY.fullmatch(key)
    return found is not None and found[2] not in contents


def _is_direction(key: str) -> bool:
    """A direction of benefit changes no estimate, and may come from a plan."""
    return key == "better" or key.startswith("better ")


def _refuse_open(where: str, form: Form) -> None:
    for section in form.sections:
        for question in section.questions:
            if question.is_open and not _is_direction(question.key):
                raise InputError(f"{where}The choices leave {shown(question.label)} open. {_FIX}")


def _refuse_changes(where: str, form: Form, saved: Choices) -> None:
    """Refuse a choice that was not applied as it was saved, and a proposal that stood in for one."""
    labels = {question.key: question.label for section in form.sections for question in section.questions}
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
