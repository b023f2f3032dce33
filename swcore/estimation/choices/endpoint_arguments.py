"""Choosing each endpoint's arguments, by the fields that its estimator registers."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

from swcore.common.messages import shown
from swcore.common.numerals import parse_number
from swcore.estimation.choices.form import Choices, Form, Section
from swcore.estimation.choices.rows import Part, Trial, Variable, choose_rows, has_values, variables_of
from swcore.estimation.diagnostics.coding import is_censoring
from swcore.estimation.diagnostics.missing_codes import without_codes
from swcore.estimation.estimators import ESTIMATORS
from swcore.estimation.estimators.estimator import EndpointAnalysis, Estimator, EstimatorField
from swcore.estimation.follow_up import likely_events, status_categories
from swcore.inputs.plan import Direction
from swcore.reading.columns import Column, event_choices
from swcore.reading.recognising import is_after_baseline

_DIRECTIONS: dict[str, Direction] = {"Higher": "higher", "Lower": "lower"}


@dataclass
class EndpointChoice:
    """One endpoint's choices. `endpoint` is None while some are open, or if they have led to an error.

    `given` has the answer for each argument. Columns go by the names that they have once the `parts` are joined to the
    subjects, and `variables` says where each comes from. The `heading` asks for its name and collects its errors.
    It is fitted inside `place`, which the page sets so that any progress shows in the endpoint's box.
    """

    estimator: Estimator
    trial: Trial
    form: Form
    heading: Section
    place: AbstractContextManager[object] = field(default_factory=nullcontext)
    endpoint: EndpointAnalysis | None = None
    direction: Direction | None = None
    given: dict[str, Any] = field(default_factory=dict)
    parts: dict[str, Part] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)

    @property
    def covariates(self) -> dict[str, str]:
        """For each covariate's joined name, its name in its file."""
        return {name: self.variables[name].name for name in self.given.get("adjust", ())}

    def use(self, variable: Variable) -> str:
        """Have the variable's rows joined, and return the name that it will then have."""
        name = variable.name
        if variable.part:
            prefix = variable.part.name
            while self.parts.setdefault(prefix, variable.part) != variable.part:
                prefix += "′"  # Other rows have that name already.
            name = f"{prefix}.{name}"
        self.variables[name] = variable
        return name

    def cells(self, name: str) -> Column:
        """The values of the variable that is used under this name, less the codes that are declared missing."""
        variable = self.variables[name]
        codes = self.trial.form.missing_codes([name]).get(name)
        table, _ = without_codes(variable.table[[variable.name]], {variable.name: codes} if codes else {})
        return table[variable.name]

    def parts_used(self) -> dict[str, Part]:
        """The `parts` with only the visits that are used, since others may well have several rows for a subject."""
        parts = {}
        for prefix, part in self.parts.items():
            visits = tuple(each.name for each in self.variables.values() if each.part == part and each.is_visit)
            parts[prefix] = replace(part, visits=visits or None)
        return parts


def choose_endpoints(trial: Trial) -> list[EndpointChoice]:
    """Each endpoint in the trial's form, as far as its answers settle it."""
    form = trial.form
    chosen = []
    for number, selections in enumerate(_selected_endpoints(trial)):
        endpoint_form = Form(selections, f"{form.name}-{number}", unfit=form.unfit, replacements=form.replacements)
        endpoint_form.settle("kind", selections["kind"])
        choice = EndpointChoice(ESTIMATORS[selections["kind"]], trial, endpoint_form, heading=endpoint_form.section())
        name = choice.heading.text("name", "Name", none="Name (optional)")
        with choice.heading.catching():
            if _ask_fields(choice):
                choice.endpoint = _built(choice, name)
        chosen.append(choice)
    # An unfinished endpoint has not been asked all its questions, so its selections are saved as well.
    form.answers["endpoints"] = [
        each.form.answers if each.endpoint else each.form.answers | each.form.selections for each in chosen
    ]
    form.applied["endpoints"] = [each.form.applied for each in chosen if each.endpoint]
    form.settle("arranged", True)
    return chosen


def ask_direction(section: Section, key: str, label: str) -> Direction | None:
    """Which way is a benefit. There is no proposal, since a wrong one reverses the test."""
    return _DIRECTIONS.get(section.one(key, label, list(_DIRECTIONS), size="narrow"))


def _selected_endpoints(trial: Trial) -> list[Choices]:
    """Until the user has touched them: a difference in means, and a hazard ratio if there is an ADTTE."""
    endpoints: list[Choices] = trial.form.selections.setdefault("endpoints", [])
    if not trial.form.selections.get("arranged") and all(list(each) == ["kind"] for each in endpoints):
        is_adtte = ["CNSR" in file.table.columns for file in trial.files.values() if "AVAL" in file.table.columns]
        kinds = [] if is_adtte and all(is_adtte) else ["difference"]
        if any(is_adtte):
            kinds.append("hazard_ratio")
        if kinds != [each["kind"] for each in endpoints]:
            endpoints[:] = [{"kind": kind} for kind in kinds]
    return endpoints


def _ask_fields(choice: EndpointChoice) -> bool:
    """Ask for the rows, the arguments and the direction. Returns whether the endpoint has all that it needs."""
    complete = True
    for group in dict.fromkeys(each.rows for each in choice.estimator.fields):
        fields = [each for each in choice.estimator.fields if each.rows == group]
        rows = choose_rows(choice.form, fields, choice.trial)
        section = choice.form.section()
        if rows is None:
            complete = False
            continue
        for asked in fields:
            if asked.needs and not choice.given.get(asked.needs):
                continue
            if asked.kind in ("column", "columns", "covariates"):
                answer = _ask_columns(asked, rows, _usual(asked, fields, rows), section, choice)
            else:
                answer = _ask_value(asked, section, choice)
            choice.given[asked.argument] = answer
            complete &= asked.optional or bool(answer)
    choice.direction = ask_direction(section, "better", choice.estimator.better)  # beside the last arguments
    return complete


def _usual(asked: EstimatorField, fields: list[EstimatorField], rows: dict[str, Variable]) -> list[str]:
    """ADaM's columns for one of these `fields` that have values in the `rows`. AVAL is a time only beside CNSR."""
    if "CNSR" not in rows and any("CNSR" in each.adam for each in fields):
        return []
    return [name for name in asked.adam if name in rows and has_values(rows[name].table, name)]


def _built(choice: EndpointChoice, name: str) -> EndpointAnalysis:
    arguments: dict[str, Any] = {"name": name or None}
    for asked in choice.estimator.fields:
        answer = choice.given.get(asked.argument)
        if answer is None:
            continue
        if asked.kind == "events":
            cells = choice.cells(choice.given[asked.of])
            if not is_censoring(cells) and sorted(answer) == likely_events(cells):
                continue  # The usual events go without saying, which keeps them out of the hypotheses' names.
        arguments[asked.argument] = parse_number(answer, shown(asked.label)) if asked.kind == "number" else answer
    return choice.estimator.endpoint(**arguments)


def _ask_columns(
    asked: EstimatorField, rows: dict[str, Variable], usual: list[str], section: Section, choice: EndpointChoice
) -> str | tuple[str, ...] | None:
    """The joined name or names of the columns for a field. The `usual` ones are proposed unless they are taken."""
    offered = _offered(asked, rows, choice.trial)
    taken = {(each.part, each.name) for each in choice.variables.values()}
    free = [name for name, each in offered.items() if (each.part, each.name) not in taken]
    proposals = [name for name in usual if name in free]
    labels = {name: each.label for name, each in offered.items()}
    details: dict[str, Any] = {"help": asked.help, "none": "None" if asked.optional else None}
    if asked.kind == "columns":
        visits = [name for name in free if offered[name].is_visit and is_after_baseline(name)]
        names = section.several(asked.argument, asked.label, list(offered), visits, size="wide", **details)
    elif asked.kind == "covariates":
        names = section.several(asked.argument, asked.label, free, proposals, descriptions=labels, **details)
    else:
        proposal = next(iter(proposals), None)
        name = section.one(asked.argument, asked.label, list(offered), proposal, descriptions=labels, **details)
        return None if name is None else choice.use(offered[name])
    return tuple(choice.use(offered[name]) for name in names)


def _offered(asked: EstimatorField, rows: dict[str, Variable], trial: Trial) -> dict[str, Variable]:
    """The columns on offer. Of two with one name, a covariate is the subjects', and any other is that of the `rows`."""
    visits = {name: each for name, each in rows.items() if each.is_visit}
    if asked.kind == "columns" and visits:
        return visits
    of_subjects = variables_of(trial.subjects.everyone.table)
    if asked.kind != "covariates":
        return rows | {name: each for name, each in of_subjects.items() if name not in rows}
    offered = of_subjects | {name: each for name, each in rows.items() if name not in of_subjects}
    file_of_rows = next((each.part.file for each in rows.values() if each.part), None)
    for part in trial.covariate_parts():
        if part.file is not file_of_rows:
            names = part.file.table.columns.difference(list(of_subjects), sort=False)
            offered |= {f"{part.name}.{name}": Variable(part.file.table, name, part) for name in names}
    return offered


def _ask_value(asked: EstimatorField, section: Section, choice: EndpointChoice) -> Any:
    """The answer for a field that is no column; None if it does not arise."""
    key, label = asked.argument, asked.label
    if asked.kind == "number":
        return section.text(key, label, help=asked.help, size="narrow")
    if asked.kind == "options":
        return section.one(key, label, asked.options, asked.options[0], help=asked.help, size="narrow")
    earlier = choice.given.get(asked.of)  # the events among which a cause is chosen, or else a column
    if not earlier:
        return None
    if asked.kind == "cause":
        return section.one(key, label, earlier, none="Any event", help=asked.help) if len(earlier) > 1 else None
    key = f"{key} in {choice.form.applied[asked.of]}"
    cells = choice.cells(earlier)
    if asked.kind == "events":
        values = sorted(status_categories(cells).labels)
        return tuple(section.several(key, label, values, likely_events(cells), help=asked.help))
    values = event_choices(cells) or (["0", "1"] if is_censoring(cells) else [])
    if not values and (named := choice.form.selections.get(key)):
        values = [str(named)]  # The estimator says if it no longer fits. Without it, means would be compared.
    return section.one(key, label, values, none="Not chosen") if values else None
