"""Questions about a trial's files, and the user's selections, which outlive the files that they were made for.

A selection that does not fit the present files is kept and reported, never replaced in silence: its file may be yet to
come, and a covariate that quietly fell away would change the result.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from swcore.common.messages import InputError, some
from swcore.common.progress import Progress, part, parts

Choices = dict[str, Any]
"""For each question's key its answer: text, texts, a truth value or None. Under "endpoints" is a list of the same, each
with its "kind", and under "missing" the codes of each column. The keys are in saved files, so none may change."""

INFLUENCE_KEY = "influence file"

_MOST_OPTIONS = 10  # in a message: enough for a trial's arms or visits, where all its columns would bury the cause

_Result = TypeVar("_Result")


def named_files(choices: Choices) -> set[str]:
    """The files that the choices take data from."""
    names = [choices.get("subjects"), choices.get(INFLUENCE_KEY)]
    for endpoint in choices.get("endpoints", ()):
        names += [name for key, name in endpoint.items() if key == "file" or key.startswith("file of ")]
    return {str(name) for name in names if name}


class Steps:
    """Runs the steps of the work. The page's subclass keeps each result until its `inputs` change, and shows progress.

    A `step` that is taken in several places has a `slot` for each. The `slow_steps` divide `progress` between them.
    """

    def __init__(self, progress: Progress | None = None, slow_steps: int = 0) -> None:
        self._reports = (report for _, report in parts(range(slow_steps), progress))

    def run(self, step: str, inputs: object, work: Callable[[], _Result], slot: str = "") -> _Result:
        """The result of `work`."""
        return work()

    def run_slow(self, step: str, inputs: object, work: Callable[[Progress], _Result], slot: str = "") -> _Result:
        """The result of `work` that reports its progress, and so can be cancelled."""
        return work(next(self._reports, part(None)))


@dataclass(frozen=True)
class Question:
    """What is asked, and the `answer` that applies.

    `descriptions` are shown beside some `options`, and `none` names the option of having none of them.
    """

    kind: Literal["one", "several", "text", "tick"]
    key: str
    label: str
    answer: Any
    options: Sequence[str] = ()
    descriptions: Mapping[str, str] = field(default_factory=dict)
    none: str | None = None
    help: str | None = None
    size: Literal["narrow", "normal", "wide"] = "normal"

    @property
    def is_open(self) -> bool:
        """Whether it needs an answer and has none."""
        return not self.answer and self.none is None and self.kind != "tick"


@dataclass(frozen=True)
class Unfit:
    """The `values` under a `key` of some `selections` that are not among the present files' `options`."""

    label: str
    values: list[str]
    selections: Choices
    key: str
    options: Sequence[str] = ()

    def __str__(self) -> str:
        if 0 < len(self.options) <= _MOST_OPTIONS:
            return f"{self.label}: {some(self.values)} (the files have {some(list(self.options), _MOST_OPTIONS)})"
        return f"{self.label}: {some(self.values)}"

    def forget(self) -> None:
        """Drop what does not fit, and keep the rest."""
        selected = self.selections.pop(self.key, None)
        if isinstance(selected, list) and (rest := [each for each in selected if each not in self.values]):
            self.selections[self.key] = rest


@dataclass(frozen=True)
class Replacement:
    """A file that was selected and is absent, and the present one that fits best.

    It `is_plain` if no other fits as well, and it has no other use in the choices.
    """

    absent: str
    present: str
    is_plain: bool


@dataclass
class Form:
    """The user's `selections` for a trial or for one endpoint, and what comes of them. `name` tells forms apart.

    `answers` are what is saved: the selections that were asked for, and the proposals that stood in for any others.
    `applied` are the answers as far as they fit the files. The worked example has no population and no record.
    """

    selections: Choices
    name: str = ""
    is_example: bool = False
    answers: Choices = field(default_factory=dict)
    applied: Choices = field(default_factory=dict)
    sections: list["Section"] = field(default_factory=list)
    unfit: list[Unfit] = field(default_factory=list)
    replacements: list[Replacement] = field(default_factory=list)

    @property
    def questions(self) -> list[Question]:
        """Those of all its sections."""
        return [question for section in self.sections for question in section.questions]

    @property
    def errors(self) -> list[InputError]:
        """Those of all its sections."""
        return [error for section in self.sections for error in section.errors]

    def section(self, title: str = "") -> "Section":
        """A new group of questions. The page folds one that has a `title` away under it."""
        self.sections.append(Section(self, title))
        return self.sections[-1]

    def settle(self, key: str, answer: Any) -> None:
        """Record an answer that needs no question."""
        self.answers[key] = self.applied[key] = answer

    def missing_codes(self, columns: Sequence[str]) -> dict[str, tuple[str, ...]]:
        """The codes for a missing value that the user has declared for these columns."""
        codes = self.selections.get("missing", {})
        return {name: tuple(codes[name]) for name in columns if name in codes}


@dataclass
class Section:
    """Some `questions` of a `form` that belong together, and the `errors` that their answers led to.

    Each method that asks returns the answer, and passes `details` on to the `Question`.
    """

    form: Form
    title: str = ""
    questions: list[Question] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)

    def one(self, key: str, label: str, options: Sequence[str], proposal: str | None = None, **details: Any) -> Any:
        """One of the `options`, or None."""
        selected = self.form.selections.get(key, proposal if proposal in options else None)
        answer = selected or None
        if selected and selected not in options:
            self.form.unfit.append(Unfit(label, [str(selected)], self.form.selections, key, options))
            answer = None
        self._record(Question("one", key, label, answer, options, **details), selected)
        return answer

    def several(
        self, key: str, label: str, options: Sequence[str], proposal: Sequence[str] = (), **details: Any
    ) -> list[str]:
        """Some of the `options`, in the order in which they were selected."""
        selected = self.form.selections.get(key, [each for each in proposal if each in options])
        values = list(dict.fromkeys(selected)) if isinstance(selected, list) else []
        if lacking := [each for each in values if each not in options]:
            self.form.unfit.append(Unfit(label, lacking, self.form.selections, key, options))
        answer = [each for each in values if each in options]
        self._record(Question("several", key, label, answer, options, **details), selected)
        return answer

    def text(self, key: str, label: str, **details: Any) -> str:
        """What the user has typed."""
        typed = str(self.form.selections.get(key) or "")
        self._record(Question("text", key, label, typed, **details), typed)
        return typed.strip()

    def tick(self, key: str, label: str, **details: Any) -> bool:
        """Yes or no."""
        ticked = self.form.selections.get(key) is True
        self._record(Question("tick", key, label, ticked, **details), ticked)
        return ticked

    def file(
        self, key: str, label: str, fitness: Mapping[str, tuple[int, ...]], taken: set[str], **details: Any
    ) -> str | None:
        """The selected file, or else the one of highest `fitness`.

        The next data cut may have other names, so that one also takes the place of a selected file that is absent,
        unless it is in doubt or among those `taken` by the choices. Then there is none.
        """
        form = self.form
        name = form.selections.get(key)
        if name not in list(fitness):
            fittest = [each for each, fit in fitness.items() if fit == max(fitness.values())]
            unused = [each for each in fittest if each not in taken]
            best, *tied = unused if name and unused else fittest
            if name:
                has_rival = any((each.absent == name) != (each.present == best) for each in form.replacements)
                is_plain = not (tied or has_rival or best in taken)
                form.replacements.append(Replacement(str(name), best, is_plain))
                if not is_plain:
                    self.one(key, label, list(fitness), **details)  # reports the selection, and keeps it
                    return None
            name = best
        if len(fitness) > 1:
            self._record(Question("one", key, label, name, list(fitness), **details), name)
        elif key in form.selections:
            form.settle(key, name)
        return str(name)

    def _record(self, question: Question, selected: Any) -> None:
        self.questions.append(question)
        self.form.answers[question.key] = selected
        self.form.applied[question.key] = question.answer

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Keep an InputError from the block among the `errors`, so that the other questions are still asked."""
        try:
            yield
        except InputError as problem:
            self.errors.append(problem.with_traceback(None))
