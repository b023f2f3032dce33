"""Words for what was chosen and estimated: an endpoint's label, and the small tables of the record."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from swcore.common.arrays import Flags
from swcore.common.messages import counted, listed
from swcore.estimation.choices.endpoint_arguments import EndpointChoice
from swcore.estimation.choices.rows import Part, Variable
from swcore.estimation.choices.subjects import Subjects
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast
from swcore.estimation.small_sample import corrected_standard_error
from swcore.inputs.source import Facts
from swcore.reading.joining import matched
from swcore.reading.recognising import descriptions_of

_LONGEST_LABEL = 100  # leaves room for a visit and an arm within the longest name
_PARAMETER_VALUES = ("AVAL", "AVALC", "CHG")  # ADaM's labels for these say nothing about what was measured.


def endpoint_label(choice: EndpointChoice) -> str | None:
    """A name from the file's labels, such as “CIBIC Score, Week 24”; None if the file has none for the outcome."""
    estimator = choice.estimator
    outcome = choice.given[estimator.outcome or estimator.fields[0].argument]
    variable = choice.variables[outcome[-1] if isinstance(outcome, tuple) else outcome]
    words = _label_words(variable)
    if not words:
        return None
    label = " ".join(", ".join(words).split())
    if len(label) > _LONGEST_LABEL:
        label = f"{label[: _LONGEST_LABEL - 1]}…"
    for asked in estimator.fields:
        if asked.kind in ("event", "cause") and (value := choice.given.get(asked.argument)):
            label += f" = {value}" if asked.kind == "event" else f", cause {value}"
    return estimator.label.format(label=label, **vars(choice.endpoint))


def _label_words(variable: Variable) -> list[str]:
    """What is measured, and then when."""
    part = variable.part
    column = part.value if part and variable.is_visit else variable.name
    conditions = part.telling_conditions if part else {}
    when = [value for name, value in conditions.items() if name != "PARAMCD"]
    if variable.is_visit:
        when.append(variable.name)
    if part and "PARAMCD" in conditions:
        code = dict(part.where)["PARAMCD"]
        parameter = descriptions_of(part.file.table, "PARAMCD").get(code, code)
        derived = [] if column in _PARAMETER_VALUES else [variable.label or str(column)]
        return [parameter, *derived, *when]
    return [variable.label, *when] if variable.label and column not in _PARAMETER_VALUES else []


def subject_facts(subjects: Subjects, missing: dict[str, list[str]]) -> Facts:
    """Who is compared."""
    arms = subjects.arms
    assert arms
    everyone = len(subjects.everyone.table)
    population = f"All {everyone:,} subjects"
    if subjects.population:
        population = f"{_conditions(subjects.population)}: {len(arms.kept):,} of {everyone:,} subjects"
    facts = [
        ("File", subjects.file.name),
        ("Subject id", subjects.subject or "None"),
        ("Population", population),
        ("Arm column", str(subjects.arm)),
        ("Control", arms.labels[0]),
        ("Compared", _by_arm(np.bincount(arms.codes).tolist(), arms)),
    ]
    if codes := [f"{name}: {', '.join(values)}" for name, values in missing.items()]:
        facts.append(("Declared missing", "; ".join(codes)))
    return tuple(facts)


def choice_facts(choice: EndpointChoice) -> Facts:
    """An endpoint's rows and arguments. On the page, its widgets show these."""
    facts = [("Estimator", choice.estimator.title)]
    facts += [("Rows", _rows(part)) for part in choice.parts.values()] or [("Rows", choice.trial.subjects.file.name)]
    for asked in choice.estimator.fields:
        answer = choice.given.get(asked.argument)
        if answer and asked.argument != "adjust":
            values = list(answer) if isinstance(answer, tuple) else [answer]
            if asked.kind in ("column", "columns", "covariates"):
                values = [_column(choice.variables[name]) for name in values]
            facts.append((asked.label, ", ".join(values)))
    return tuple(facts)


def fit_facts(choice: EndpointChoice, contrasts: Sequence[Contrast], arms: Arms, *, small_sample: bool) -> Facts:
    """How an endpoint was estimated, and from how many subjects."""
    first = contrasts[0]
    method = first.method
    assert method
    facts = [("Model", _capitalised(method.model))]
    if first.covariates:
        covariates = [f"{choice.variables[name].name} ({kind})" for name, kind in first.covariates]
        facts.append(("Adjusted for", ", ".join(covariates)))
    facts.append(("Standard error", corrected_standard_error(first) if small_sample else method.standard_error))
    facts += _counts(contrasts, arms)
    if imputed := _imputed(choice, arms, np.any([each.used for each in contrasts], axis=0)):
        facts.append(("Imputed (DTYPE)", imputed))
    facts.append(("Assumes", _capitalised(method.assumption)))
    remarks = dict.fromkeys(remark for each in contrasts if each.method for remark in each.method.remarks)
    return (*facts, *(("Note", remark) for remark in remarks))


def _counts(contrasts: Sequence[Contrast], arms: Arms) -> list[tuple[str, str]]:
    """The subjects and events by arm. A terminal event's three effects may differ in their subjects."""
    treated = len(arms.labels) - 1
    facts: list[tuple[str, str]] = []
    for number, start in enumerate(range(0, len(contrasts), treated), start=1):
        effect = contrasts[start : start + treated]
        by_arm = [effect[0].summaries[1], *(each.summaries[0] for each in effect)]
        subjects = _by_arm([each.subjects for each in by_arm], arms)
        if number == 1:
            facts.append(("Subjects", subjects))
            if by_arm[0].events is not None:
                facts.append(("Events", _by_arm([each.events or 0 for each in by_arm], arms)))
        elif ("Subjects", subjects) not in facts:
            facts.append((f"Subjects in effect {number}", subjects))
    return facts


def _imputed(choice: EndpointChoice, arms: Arms, used: Flags) -> str | None:
    """The `used` subjects' rows that ADaM's DTYPE marks as derived, by its values; None without such a column."""
    marks = []
    for part in choice.parts_used().values():
        if "DTYPE" in part.file.table.columns:
            rows = part.rows().selected()
            places = matched(rows[part.subject], arms.column(arms.subject))
            marks.append(rows["DTYPE"][(places >= 0) & used[places]])
    if not choice.parts and "DTYPE" in arms.table.columns:
        marks.append(arms.table["DTYPE"][used])
    if not marks:
        return None
    counts = Counter(str(mark).strip() for column in marks for mark in column.dropna())
    total = counted(sum(map(len, marks)), "row")
    return "; ".join(f"{name} in {count:,} of {total}" for name, count in sorted(counts.items()) if name) or "None"


def _by_arm(counts: Sequence[int], arms: Arms) -> str:
    """The `counts`, which start with the control's, as their total and each arm's."""
    each = [f"{count:,} in {label}" for label, count in zip(arms.labels, counts, strict=True)]
    return f"{sum(counts):,} ({listed([*each[1:], each[0]])})"


def _rows(part: Part) -> str:
    text = f"{part.file.name}, where {_conditions(part.where)}" if part.where else part.file.name
    return f"{text}; {part.value} at each {part.visit}" if part.visit else text


def _conditions(where: Sequence[tuple[str, str]]) -> str:
    return listed(f"{name} = {value}" for name, value in where)


def _column(variable: Variable) -> str:
    return f"{variable.name} ({variable.label})" if variable.label and not variable.is_visit else variable.name


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
