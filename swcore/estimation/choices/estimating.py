"""The two stages from a trial's files to its estimates: `choose` asks the questions, and `estimate` fits the models."""

import json
from dataclasses import dataclass, field, replace
from itertools import islice

from swcore.common.formatting import listed_labels
from swcore.common.messages import warnings_among
from swcore.common.progress import Progress
from swcore.estimation.choices import describing
from swcore.estimation.choices.endpoint_arguments import EndpointChoice, ask_direction, choose_endpoints
from swcore.estimation.choices.form import INFLUENCE_KEY, Form, Section, Steps, Unfit
from swcore.estimation.choices.reading_options import File
from swcore.estimation.choices.rows import Trial
from swcore.estimation.choices.subjects import choose_subjects
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast
from swcore.estimation.diagnostics.missing_codes import suspected_codes
from swcore.estimation.effects import Stack, contrasts_of, stacked, with_distinct_names
from swcore.estimation.estimators.estimator import EndpointAnalysis
from swcore.estimation.small_sample import SMALL_ARM
from swcore.estimation.supplied import supplied_contrasts
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import Direction
from swcore.inputs.source import Facts, Source, fingerprint


@dataclass(frozen=True)
class Setup(Trial):
    """A trial and what is chosen for it. The covariates in `categorical` enter as categories, whatever they hold."""

    arms_section: Section
    endpoints: list[EndpointChoice]
    options_section: Section
    categorical: tuple[str, ...]
    small_sample: bool

    @property
    def is_finished(self) -> bool:
        """Whether every endpoint has all that it needs."""
        return all(choice.endpoint for choice in self.endpoints)

    @property
    def columns(self) -> list[str]:
        """The columns in which codes can be declared missing."""
        used = [name for choice in self.endpoints for name in choice.variables]
        return list(dict.fromkeys([*used, *self.subjects.everyone.table.columns]))

    @property
    def files_used(self) -> list[File]:
        """The file of subjects, and those that an endpoint takes a column from."""
        parts = [part for choice in self.endpoints for part in choice.parts.values()]
        return list(dict.fromkeys([self.subjects.file, *(part.file for part in parts)]))

    @property
    def files_unused(self) -> list[str]:
        """The names of the other files."""
        return [name for name, file in self.files.items() if file not in self.files_used]


@dataclass(frozen=True)
class Fitted:
    """A named `endpoint`, its `contrasts` on the `arms` with its columns joined, and `facts` about the fit."""

    choice: EndpointChoice
    endpoint: EndpointAnalysis
    arms: Arms
    contrasts: list[Contrast]
    facts: Facts


@dataclass
class Estimation:
    """What the choices give. There is no `stack` while a choice about the subjects is open, or after any error.

    `python_names` are the hypotheses' names as `estimate_effects` gives them, and as older analyses hold them.
    `suspects` are likely codes for a missing value. There is no `setup` if influence values stand alone.
    """

    form: Form
    setup: Setup | None
    supplied_section: Section
    stack_section: Section
    fitted: list[Fitted] = field(default_factory=list)
    suspects: dict[str, list[str]] = field(default_factory=dict)
    directions: list[Direction | None] = field(default_factory=list)
    python_names: list[str] = field(default_factory=list)
    stack: Stack | None = None


def choose(form: Form, files: dict[str, File], steps: Steps) -> Setup:
    """Ask every question about the trial in these `files`."""
    arms_section = form.section()
    subjects = choose_subjects(arms_section, files, steps)
    endpoints = choose_endpoints(Trial(form, files, subjects, steps))
    options = form.section()
    categorical = _ask_categorical(options, endpoints)
    reason = f"Larger variances and t distributions, as in Welch’s test. Recommended below {SMALL_ARM} an arm."
    small_sample = options.tick("small sample", "Small-sample correction", help=reason)
    setup = Setup(form, files, subjects, steps, arms_section, endpoints, options, categorical, small_sample)

    declared = form.answers["missing"] = form.selections.setdefault("missing", {})
    applied = form.applied["missing"] = {name: declared[name] for name in setup.columns if name in declared}
    if setup.is_finished:  # Until then, a column may be yet to be chosen.
        absent = [name for name in declared if name not in applied]
        form.unfit += [Unfit(f"Missing in “{name}”", declared[name], declared, name) for name in absent]
    return setup


def _ask_categorical(section: Section, endpoints: list[EndpointChoice]) -> tuple[str, ...]:
    covariates = [name for choice in endpoints for name in choice.covariates.values()]
    selected = section.form.selections.get("categories")
    selected = selected if isinstance(selected, list) else []
    if not covariates:
        section.form.settle("categories", selected)
        return ()
    # One that is no longer a covariate stays on offer, since it may be adjusted for again.
    options = list(dict.fromkeys([*covariates, *selected]))
    reason = "Such as sites numbered 1 to 12. Other numbers enter as a straight line, and words always as categories."
    question = "Covariates whose numbers stand for categories"
    return tuple(section.several("categories", question, options, none="None", help=reason, size="wide"))


def estimate(form: Form, setup: Setup | None, influence: File | None, steps: Steps) -> Estimation:
    """The joint estimates of a trial's finished endpoints, of a file of `influence` values, or of both."""
    result = Estimation(form, setup, supplied_section=form.section(), stack_section=form.section())
    forms = [form]
    arms = None
    if setup:
        arms = setup.subjects.arms
        if arms is None:
            return result
        with result.stack_section.catching():
            _fit_endpoints(setup, arms, result)
        forms += [choice.form for choice in setup.endpoints]
    contrasts = [each for fitted in result.fitted for each in fitted.contrasts]
    if influence:
        form.settle(INFLUENCE_KEY, influence.name)
        with result.supplied_section.catching():
            contrasts += _supplied(influence, arms, steps, result)
    if not contrasts or any(each.errors for each in forms):
        return result
    small_sample = setup is not None and setup.small_sample
    with result.stack_section.catching():
        inputs = (arms, contrasts, small_sample)
        stack = steps.run("Stacking", inputs, lambda: stacked(contrasts, arms, small_sample=small_sample))
        if not form.is_example:
            stack = replace(stack, estimates=_with_source(stack.estimates, influence, result))
        result.stack = stack
    return result


def _supplied(influence: File, arms: Arms | None, steps: Steps, result: Estimation) -> list[Contrast]:
    contrasts = steps.run("Matching subjects", (influence, arms), lambda: supplied_contrasts(influence.table, arms))
    for each in contrasts:
        direction = ask_direction(result.supplied_section, f"better {each.name}", f"Better {each.name} is")
        result.directions.append(direction)
        result.python_names.append(each.name)
    return contrasts


def _fit_endpoints(setup: Setup, arms: Arms, result: Estimation) -> None:
    """Each finished endpoint on its own, so that an error is shown where it can be fixed and the others are kept."""
    finished = [choice for choice in setup.endpoints if choice.endpoint]
    endpoints = [choice.endpoint for choice in finished if choice.endpoint]
    inputs = (endpoints, [choice.parts for choice in finished], setup.subjects)
    labels = setup.steps.run("Naming the endpoints", inputs, lambda: list(map(describing.endpoint_label, finished)))
    for endpoint in with_distinct_names(endpoints, arms):
        result.python_names += arms.hypothesis_names(endpoint.names)
    for choice, endpoint in zip(finished, with_distinct_names(endpoints, arms, labels), strict=True):
        with choice.place, choice.heading.catching():
            result.fitted.append(_fitted(choice, endpoint, setup, result.suspects))
            result.directions += [fixed or choice.direction for fixed in endpoint.benefits for _ in arms.labels[1:]]


def _fitted(choice: EndpointChoice, endpoint: EndpointAnalysis, setup: Setup, suspects: dict[str, list[str]]) -> Fitted:
    """The endpoint's fit. Its likely codes join the `suspects` first, since they may explain an error in the fit."""
    subjects, steps = setup.subjects, setup.steps
    slot = choice.form.name
    parts = choice.parts_used()
    missing = setup.form.missing_codes([*subjects.everyone.table.columns, *endpoint.uses])
    categorical = [joined for joined, name in choice.covariates.items() if name in setup.categorical]

    def join() -> Arms:
        arms = subjects.arms
        assert arms
        if parts:
            arms = arms.within(subjects.joined_with({name: part.rows() for name, part in parts.items()}), missing)
        return replace(arms.with_categories(categorical), short_names=True)

    def look_for_codes() -> dict[str, list[str]]:
        return {name: suspected_codes(arms.column(name)) for name in endpoint.uses}

    def fit(progress: Progress) -> list[Contrast]:
        contrasts = contrasts_of(endpoint, arms, progress)
        return [replace(each, warnings=(*arms.warnings, *each.warnings)) for each in contrasts]

    def describe() -> Facts:
        return describing.fit_facts(choice, contrasts, arms, small_sample=setup.small_sample)

    arms = steps.run("Joining the files", (subjects, *parts.items(), *missing.items(), categorical), join, slot)
    suspects |= steps.run("Looking for codes", (arms, endpoint.uses), look_for_codes, slot)
    contrasts = steps.run_slow("Fitting the model", (arms, endpoint), fit, slot)
    facts = steps.run("Describing the fit", (arms, endpoint, setup.small_sample), describe, slot)
    return Fitted(choice, endpoint, arms, contrasts, facts)


def _with_source(estimates: Estimates, influence: File | None, result: Estimation) -> Estimates:
    """The estimates with their record, whose tables take the place of the notes that describe them."""
    files: list[File] = []
    tables: list[tuple[str, Facts]] = []
    hypotheses = iter(range(len(estimates.names)))  # Each table takes the next few.
    if setup := result.setup:
        files += setup.files_used
        tables.append(("Subjects", describing.subject_facts(setup.subjects, result.form.applied["missing"])))
        for fitted in result.fitted:
            name = fitted.endpoint.name or fitted.endpoint.default_name
            facts = describing.choice_facts(fitted.choice) + fitted.facts
            tables.append((f"{listed_labels(islice(hypotheses, len(fitted.contrasts)))}: {name}", facts))
    if influence:
        files.append(influence)
        facts = ("File", influence.name), ("Standard error", "From the influence values in that file")
        tables.append((f"{listed_labels(hypotheses)}: estimated elsewhere", facts))
    source = Source(
        tuple((file.name, file.sha256) for file in files),
        json.dumps(result.form.applied, ensure_ascii=False, separators=(",", ":")),
        tuple(tables),
        fingerprint(estimates.theta, estimates.vcov, estimates.ratio, estimates.df),
    )
    return replace(estimates, notes=tuple(warnings_among(estimates.notes)), source=source)
