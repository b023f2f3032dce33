"""`signed-wald run`: a saved analysis or a trial's files in, and a result for the terminal and a report out."""

from dataclasses import replace
from os.path import expanduser
from pathlib import Path

from swcore.analysis import Analysis, interim_of
from swcore.common.messages import InputError, printed_notes
from swcore.common.progress import Progress
from swcore.common.value import for_console
from swcore.design.assumptions import Assumptions
from swcore.inference.closure import closed_test
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import has_interim_looks
from swcore.planning.strategies import appraise
from swcore.storage.saved_choices import is_choices_file
from swcore.storage.versioned_json import write_whole
from swcore.summaries.design_boundaries import looks_tables
from swcore.summaries.interim_text import printed_result
from swcore.summaries.strategy_comparison import design_sentences, design_warnings


def run(
    file: Path, data: list[Path], plan: Path | None, observed: list[str], report: Path | None, progress: Progress | None
) -> str:
    """The text to print, once any `report` is written. The arguments are the command's."""
    for path in filter(None, [file, plan, *data]):
        if report and _is_same_file(report, path):
            raise InputError(f"The report would overwrite “{path}”. Give it another name.")
    if data:
        from swcore.from_files import analysis_from_files  # slow to load, and a saved analysis does without it

        analysis = analysis_from_files(file, data, plan, progress, observed)
    elif plan or observed or is_choices_file(file):
        raise InputError("Saved choices, --plan and --observed need the trial’s files. Give them with --data.")
    else:
        analysis = Analysis.load(file)
    interim = interim_of(analysis)
    if interim:
        record = _record(interim.results[-1]) if interim.results else []
        lines = [*record, printed_result(interim, progress)]
    elif analysis.estimates:
        result = closed_test(analysis.estimates, analysis.plan, progress=progress)  # while held, the report reuses it
        lines = [*_record(analysis.estimates), str(replace(result, notes=()))]
        lines += [for_console(note, result.names) for note in printed_notes(result.notes)]
    else:
        assert analysis.assumptions
        lines = _design_lines(analysis.assumptions, progress)
    if plan and interim and len(interim.results) < interim.looks.count:
        look = len(interim.results)
        lines.append(
            f"Warning: Look {look} is not saved in {plan}. Before look {look + 1}, add it on the Interim looks page "
            f"and save the analysis, or the next data cut will be tested as look {look} too."
        )
    if report:
        write_whole(report, analysis.report(progress=progress))
        lines.append(f"The report is in {report}.")
    return "\n".join(lines)


def _is_same_file(first: Path, second: Path) -> bool:
    """Whether both are one existing file, with ~ taken as it is in reading and writing."""
    try:
        return Path(expanduser(first)).samefile(expanduser(second))  # noqa: PTH111 (Path's own raises on “~$name”)
    except OSError:
        return False


def _design_lines(assumed: Assumptions, progress: Progress | None) -> list[str]:
    """A design's size and power, and any looks."""
    chosen = appraise(assumed, progress=progress)
    lines = [" ".join(design_sentences(assumed, [chosen])).strip(), str(replace(chosen.power, notes=()))]
    lines += [for_console(note, assumed.design.names) for note in printed_notes(design_warnings(assumed, chosen))]
    if has_interim_looks(assumed.plan):
        lines += ["", str(looks_tables(assumed, chosen, progress=progress))]
    return lines


def _record(estimates: Estimates) -> list[str]:
    """For estimates that were made from files: their record, and the estimates themselves."""
    if not estimates.source:
        return []
    lines = []
    for title, facts in estimates.source.all_tables:
        lines += [title, *(f"  {heading}: {text}" for heading, text in facts), ""]
    return [*lines, str(replace(estimates, notes=())), ""]  # The result has the notes.
