"""Choosing the subjects: their file, their arms and the population."""

from dataclasses import dataclass, replace

import pandas as pd

from swcore.estimation.choices.form import Section, Steps, named_files
from swcore.estimation.choices.reading_options import File
from swcore.estimation.compared_arms import Arms, arm_categories, compared_arms
from swcore.estimation.diagnostics.stray_rows import summary_rows
from swcore.reading import recognising
from swcore.reading.columns import categories
from swcore.reading.joining import join_subjects, one_row_each
from swcore.reading.long_format import BLANK, Rows


@dataclass(frozen=True)
class Subjects:
    """What is chosen so far. `everyone` has one row for each subject of `file`, and `arms` needs all the rest."""

    file: File
    everyone: File
    subject: str | None = None
    arm: str | None = None
    population: tuple[tuple[str, str], ...] = ()
    arms: Arms | None = None

    @property
    def is_long(self) -> bool:
        """Whether the file has several rows for a subject."""
        return self.everyone.table is not self.file.table

    def in_population(self) -> pd.DataFrame:
        """The rows of `everyone` in the population."""
        return join_subjects(self.everyone.table, population=dict(self.population))

    def joined_with(self, parts: dict[str, Rows]) -> pd.DataFrame:
        """The same, with the columns of these `parts`."""
        population = dict(self.population)
        return join_subjects(self.everyone.table, parts, population=population, subject=self.subject, arm=self.arm)


def choose_subjects(section: Section, files: dict[str, File], steps: Steps) -> Subjects:
    """The subjects, as far as the answers settle them."""
    file = _ask_file(section, files, steps)
    subjects = Subjects(file, everyone=file)
    columns = list(file.table.columns)
    labels = recognising.variable_labels(file.table)
    arm = section.one("arm", "Arm column", columns, recognising.likely_arm_column(file.table), descriptions=labels)
    control = treated = None
    if arm:
        with section.catching():
            control, treated = _ask_arms(section, file, arm, steps)
    subject = section.one(
        "subject",
        "Subject id column",
        columns,
        recognising.subject_column(file.table),
        none="None",
        descriptions=labels,
        help="Used to check that each subject has one row, and to join files.",
    )
    with section.catching():
        everyone = file
        if subject:
            inputs = (file, subject, arm if control else None)
            everyone = steps.run("Finding the subjects", inputs, lambda: _everyone(*inputs))
        population = () if section.form.is_example else _ask_population(section, everyone, steps)
        subjects = Subjects(file, everyone, subject, arm, population or ())
        if control and treated and population is not None:
            missing = section.form.missing_codes(list(everyone.table.columns))
            arms = steps.run(
                "Checking the subjects",
                (subjects, control, treated, missing),
                lambda: compared_arms(subjects.in_population(), arm, control, treated, subject or False, missing),
            )
            subjects = replace(subjects, arms=arms)
    return subjects


def _everyone(file: File, subject: str, arm: str | None) -> File:
    if summary_rows(file.table[subject]).any():
        return file  # Rows labelled “Mean” repeat an id, but do not make a file long. They are left out later.
    return replace(file, table=one_row_each(file.table, subject, arm))


def _ask_file(section: Section, files: dict[str, File], steps: Steps) -> File:
    """While the selected file is absent, the one that fits best lets the other questions be asked."""
    selected_arm = section.form.selections.get("arm")

    def fitness(file: File) -> tuple[int, ...]:
        table = file.table
        ids = recognising.subject_column(table)
        has_arm = (selected_arm or recognising.likely_arm_column(table)) in list(table.columns)
        return has_arm, "PARAMCD" not in table.columns, ids is None or table[ids].is_unique, "TRT01P" in table.columns

    fits = steps.run(
        "Looking at the files", (*files.values(), selected_arm), lambda: list(map(fitness, files.values()))
    )
    reason = "The file with each subject’s arm, such as ADSL. The others are joined to it by id."
    taken = named_files(section.form.selections)
    name = section.file("subjects", "File of subjects", dict(zip(files, fits, strict=True)), taken, help=reason)
    return files[name] if name else list(files.values())[fits.index(max(fits))]


def _ask_arms(section: Section, file: File, arm: str, steps: Steps) -> tuple[str | None, list[str]]:
    """The control and the treated arms."""

    def arm_labels() -> list[str]:
        found = arm_categories(file.table, arm).labels
        return [label for label in recognising.ordered_labels(file.table, arm) if label in found]

    labels = steps.run("Finding the arms", (file, arm), arm_labels)
    control = section.one(f"control in {arm}", "Control arm", labels, recognising.likely_control(labels))
    others = [label for label in labels if label != control]
    key = f"treated in {arm}"
    selected = section.form.selections.get(key)
    if len(labels) == 2 and selected is None:
        section.form.settle(key, others)
        return control, others
    if isinstance(selected, list) and control in selected:  # A treated arm has just been made the control.
        selected.remove(control)
    proposal = others if control and recognising.is_adam_arm(arm) else []
    reason = "Each is compared with the control. Any other arm is left out."
    return control, section.several(key, "Treated arms", others, proposal, help=reason, size="wide")


def _ask_population(section: Section, everyone: File, steps: Steps) -> tuple[tuple[str, str], ...] | None:
    """The flag and its value, if there is one; None while that is open."""
    table = everyone.table
    flags = steps.run("Looking for flags", everyone, lambda: recognising.population_columns(table))
    labels = recognising.variable_labels(table)
    flag = section.one("population", "Population", flags, none="All subjects", descriptions=labels)
    if flag is None:
        return None if section.form.selections.get("population") else ()
    values = list(categories(table[flag]).labels)
    value = recognising.set_value(values)
    if value is None or not flag.upper().endswith("FL"):
        if table[flag].isna().any():
            values.append(BLANK)
        value = section.one(f"population in {flag}", f"Keep those whose {flag} is", values, value)
    return None if value is None else ((flag, value),)
