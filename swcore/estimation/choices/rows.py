"""Choosing the file and the rows from which an endpoint takes its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from swcore.common.messages import InputError, shown
from swcore.estimation.choices.form import Form, Section, Steps, named_files
from swcore.estimation.choices.reading_options import File
from swcore.estimation.choices.subjects import Subjects
from swcore.estimation.estimators.estimator import EstimatorField
from swcore.reading import recognising
from swcore.reading.joining import id_texts
from swcore.reading.long_format import BLANK, Rows, meeting

_MOST_VALUES = 500  # in a column by which rows are chosen, since each is an option
_TITLES = {"PARAMCD": "Parameter", "AVISIT": "Visit", "ANL01FL": "Analysis flag", "DTYPE": "Derivation type"}


@dataclass(frozen=True)
class Part:
    """Some rows of a file that are joined to the subjects. It has the fields of `Rows`, and can be compared."""

    file: File
    subject: str
    where: tuple[tuple[str, str], ...] = ()
    visit: str | None = None
    value: str | None = None
    visits: tuple[str, ...] | None = None

    @property
    def telling_conditions(self) -> dict[str, str]:
        """A word or two for each condition that says what is measured or when, as flags and blanks do not."""
        return {
            name: f"{name} {value}" if value.isdecimal() else value
            for name, value in self.where
            if value != BLANK and not name.upper().endswith("FL")
        }

    @property
    def name(self) -> str:
        """The start of its columns' names once they are joined: its parameter and visit, or else its file's name."""
        return " ".join(filter(None, [*self.telling_conditions.values(), self.value])) or PurePath(self.file.name).stem

    def rows(self) -> Rows:
        """The same for `join_subjects`."""
        by_visit: dict[str, Any] = {"visit": self.visit, "value": self.value, "visits": self.visits}
        return Rows(self.file.table, dict(self.where), subject=self.subject, file=self.file.name, **by_visit)


@dataclass(frozen=True, eq=False)
class Variable:
    """A column on offer: its `name` in `table`, and the `part` that it comes from unless it is the subjects'."""

    table: pd.DataFrame
    name: str
    part: Part | None = None
    is_visit: bool = False

    @property
    def label(self) -> str:
        """The file's description of it, if any."""
        return recognising.variable_labels(self.table).get(self.name, "")


def variables_of(table: pd.DataFrame, part: Part | None = None, visits: Sequence[str] = ()) -> dict[str, Variable]:
    """The table's columns by their names."""
    return {name: Variable(table, name, part, name in visits) for name in table.columns}


@dataclass(frozen=True)
class Trial:
    """What every endpoint chooses from: the `files` and the `subjects`, with the `form` that holds their choices."""

    form: Form
    files: dict[str, File]
    subjects: Subjects
    steps: Steps

    def covariate_parts(self) -> list[Part]:
        """The other files that have one row a subject, any of which may hold covariates."""
        subject = self.subjects.subject

        def find() -> list[Part]:
            parts = []
            for file in self.files.values():
                columns = file.table.columns
                if file is self.subjects.file or "PARAMCD" in columns:
                    continue
                ids = subject if subject in columns else recognising.subject_column(file.table)
                if ids and not _is_long(file.table, ids):
                    parts.append(Part(file, ids))
            return parts

        return self.steps.run("Looking for covariates", (*self.files.values(), self.subjects.file, subject), find)


def choose_rows(form: Form, fields: Sequence[EstimatorField], trial: Trial) -> dict[str, Variable] | None:
    """The columns of the rows for these `fields`, which all take them from one file; None while a choice is open."""
    suffix = f" of {fields[0].rows}" if fields[0].rows else ""
    subjects = trial.subjects
    section = form.section()
    file = _ask_file(section, suffix, fields, trial)
    if file is None:
        return None
    selects_rows = _selects_rows(form, file, suffix)
    if file is subjects.file and not subjects.is_long and not selects_rows:
        return variables_of(file.table)
    if subjects.subject is None:
        raise InputError("Files are joined by subject. Choose the subject id column above.")
    table = file.table
    ids = subjects.subject
    if ids not in table.columns:
        likely = recognising.subject_column(table)
        ids = section.one(f"subject{suffix}", "Its subject id column", list(table.columns), likely)
        if ids is None:
            return None
    is_long = trial.steps.run("Counting rows", (file, ids), lambda: _is_long(table, ids), file.name)
    if not is_long and "PARAMCD" not in table.columns and not selects_rows:
        return variables_of(table, Part(file, ids))
    every_visit = any(each.kind == "columns" for each in fields)
    part = _narrowed(Part(file, ids), section, suffix, trial.steps, every_visit=every_visit)
    if any(question.is_open for question in section.questions):
        return None
    preview, visits = trial.steps.run("Choosing the rows", part, lambda: part.rows().preview(ids), form.name + suffix)
    return variables_of(preview, part, visits)


def _selects_rows(form: Form, file: File, suffix: str) -> bool:
    """Whether rows are selected by a column of this file. With one row a subject, it may still hold another visit."""
    return any(form.selections.get(f"{name} is{suffix}") for name in file.table.columns)


def _narrowed(part: Part, section: Section, suffix: str, steps: Steps, *, every_visit: bool) -> Part:
    """The rows of a long file that leave one for each subject, or for each subject and visit."""
    table = part.file.table
    labels = recognising.variable_labels(table)
    folded = section.form.section("Other ways to choose the rows")
    visit = folded.one(
        f"visit column{suffix}",
        "Make a column for each",
        list(table.columns),
        recognising.likely_visit_column(table) if every_visit else None,
        none="No: one row a subject",
        descriptions=labels,
        help="Choose the column of visits to use several of them, such as a baseline and a last visit.",
    )
    by = folded.several(
        f"rows{suffix} by with visits" if visit else f"rows{suffix} by",
        "Choose the rows by",
        [name for name in table.columns if name != visit],
        recognising.likely_conditions(table, every_visit=bool(visit)),
        none="None",
        descriptions=labels,
        size="wide",
    )
    for name in by:
        if (value := _ask_condition(section, suffix, part, name, steps)) is not None:
            part = replace(part, where=(*part.where, (name, value)))
    if visit:
        likely = next((name for name in ("CHG", "AVAL") if has_values(table, name)), None)
        others = [name for name in table.columns if name not in (visit, part.subject)]
        value = section.one(f"value{suffix}", "Value at each visit", others, likely, descriptions=labels)
        part = replace(part, visit=visit, value=value)
    return part


def _ask_file(section: Section, suffix: str, fields: Sequence[EstimatorField], trial: Trial) -> File | None:
    """Unless one is selected, the file that has most of the selected rows and columns, or else of the usual ones."""
    selections = section.form.selections
    usual = {name for each in fields if each.kind != "covariates" for name in each.adam} or {"AVISIT"}
    named = [selections.get(each.argument) for each in fields if each.kind == "column"]
    ending = f" is{suffix}"
    where = {key.removesuffix(ending): value for key, value in selections.items() if key.endswith(ending)}

    def fitness(file: File) -> tuple[int, ...]:
        columns = list(file.table.columns)
        has_rows = sum(name in columns and value in _values(file.table, name) for name, value in where.items())
        is_usual = ("CNSR" in columns) == ("CNSR" in usual) and bool(usual.intersection(columns))
        return has_rows, sum(name in columns for name in named), is_usual, file is trial.subjects.file

    files = trial.files
    inputs = (*files.values(), trial.subjects.file, named, where, usual)
    slot = section.form.name + suffix
    fits = trial.steps.run("Looking at the files", inputs, lambda: list(map(fitness, files.values())), slot)
    taken = named_files(trial.form.selections)
    name = section.file(f"file{suffix}", f"File{suffix}", dict(zip(files, fits, strict=True)), taken)
    return files[name] if name else None


def _ask_condition(section: Section, suffix: str, part: Part, name: str, steps: Steps) -> str | None:
    """The value of the column `name`, among the rows that the conditions before it leave."""
    table = part.file.table

    def look() -> tuple[list[str], dict[str, str]]:
        if (count := table[name].nunique()) > _MOST_VALUES:
            raise InputError(f"Column {shown(name)} has {count:,} values, too many to choose rows by. Take it out.")
        left = table[meeting(table, dict(part.where))]
        return _values(left, name), dict(recognising.descriptions_of(left, name))

    values, descriptions = steps.run("Looking at the rows", (part, name), look, f"{section.form.name}{suffix} {name}")
    if name == recognising.likely_visit_column(table):
        proposal = next((each for each in reversed(values) if each != BLANK), None)
    elif len(values) == 1:
        proposal = values[0]
    else:
        proposal = BLANK if name == "DTYPE" else recognising.set_value(values)
    label = f"{_TITLES[name]} ({name})" if name in _TITLES else f"{name} is"
    value: str | None = section.one(f"{name} is{suffix}", label, values, proposal, descriptions=descriptions)
    return value


def has_values(table: pd.DataFrame, name: str) -> bool:
    """Whether the table has this column, and it is not empty."""
    return name in table.columns and bool(table[name].notna().any())


def _values(table: pd.DataFrame, name: str) -> list[str]:
    labels = recognising.ordered_labels(table, name)
    return [*labels, BLANK] if table[name].isna().any() else labels


def _is_long(table: pd.DataFrame, ids: str) -> bool:
    return not id_texts(table[ids]).dropna().is_unique
