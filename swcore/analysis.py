"""An analysis that can be saved, reopened and reported. docs/formats.md describes the file."""

import json
import os
from dataclasses import KW_ONLY, asdict, dataclass
from pathlib import Path
from typing import Any, Self

from swcore.inputs.assumptions import Assumptions
from swcore.inputs.checks import instance, shown
from swcore.inputs.design import Design
from swcore.inputs.errors import InputError
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.inputs.progress import Progress
from swcore.storage.writing import write_whole

FORMAT = "signed-wald-analysis"
FORMAT_VERSION = 1
MAX_BYTES = 1_000_000

_MEND = "Open a file that Signed Wald Explorer saved."


@dataclass(frozen=True)
class Analysis:
    """Estimates with their plan, the analyst's `notes` and any design `assumptions`; never subject rows."""

    estimates: Estimates
    plan: Plan = DEFAULT_PLAN
    _: KW_ONLY
    notes: str = ""
    assumptions: Assumptions | None = None

    def __post_init__(self) -> None:
        instance(self.estimates, Estimates, "The first argument")
        instance(self.plan, Plan, "The plan")
        self.plan.check_count(len(self.estimates.names))
        if not isinstance(self.notes, str):
            raise InputError(f"The notes are {shown(self.notes)}. Give them as one text.")
        if self.assumptions is not None:
            instance(self.assumptions, Assumptions, "The assumptions argument")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the analysis as JSON. If that fails, an older file at `path` stays whole."""
        write_whole(path, self.to_json())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a saved analysis."""
        try:
            with Path(path).open("rb") as file:
                return cls.from_json(file.read(MAX_BYTES + 1))
        except OSError as problem:
            raise InputError(f"Cannot read “{path}”: {problem.strerror}. Check the path.") from None

    def report(self, *, progress: Progress | None = None) -> str:
        """A report in one HTML page that needs no other file and no network."""
        from swcore.report.page import render  # Plotly and Jinja are slow to load, and saving needs neither

        return render(self.estimates, self.plan, self.notes, self.assumptions, progress)

    def to_json(self) -> str:
        """The text that `save` writes."""
        content = {"format": FORMAT, "version": FORMAT_VERSION, **asdict(self)}
        text = _readable(json.loads(json.dumps(content, default=lambda array: array.tolist()))) + "\n"
        if len(text.encode(errors="replace")) > MAX_BYTES:
            raise InputError(
                "The analysis would take more than 1 MB, and could not be opened again. Shorten the notes."
            )
        return text

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The analysis in the text or bytes of a saved file."""
        content = _parsed(text)
        try:
            _, _, estimates, plan, notes, assumed = _fields(
                content, "the file", "format version estimates plan notes assumptions"
            )
            theta, vcov, names, own_notes, n = _fields(estimates, "estimates", "theta vcov names notes n")
            return cls(
                Estimates(theta, vcov, names, notes=own_notes, n=n),
                _plan(plan),
                notes=notes,
                assumptions=None if assumed is None else _assumptions(assumed),
            )
        except InputError as problem:
            raise InputError(f"The saved analysis is damaged. {problem}") from None


def _readable(value: Any, indent: str = "") -> str:
    """JSON with each list of numbers on one line, so that a matrix looks like one."""
    inner = indent + "  "
    if isinstance(value, dict):
        lines = ",\n".join(f'{inner}"{key}": {_readable(entry, inner)}' for key, entry in value.items())
        return f"{{\n{lines}\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list):
        lines = ",\n".join(inner + _readable(entry) for entry in value)
        return f"[\n{lines}\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def _parsed(text: str | bytes) -> dict[str, Any]:
    if len(text) > MAX_BYTES:
        raise InputError(f"The file is larger than 1 MB, so it is not a saved analysis. {_MEND}")
    try:
        content = json.loads(
            text.removeprefix("\ufeff") if isinstance(text, str) else text, object_pairs_hook=_once_each
        )
    except InputError:
        raise
    except json.JSONDecodeError as problem:
        raise InputError(
            f"The file is damaged or is not JSON (line {problem.lineno}: {problem.msg}). {_MEND}"
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"The file is not Unicode text. {_MEND} If you edited it, save it as UTF-8.") from None
    except (ValueError, RecursionError):
        raise InputError(f"The file is not a saved analysis. {_MEND}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"The file is JSON, but not a saved analysis. {_MEND}")
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"The saved analysis is damaged: its format version is {shown(version)}. {_MEND}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"The file has format version {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade Signed Wald Explorer to open it."
        )
    return content


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise InputError(f"The file gives {shown(key)} twice. Remove one of the two.")
        content[key] = value
    return content


def _fields(section: object, where: str, expected: str) -> list[Any]:
    """The values of exactly these fields: a misspelt one must not fall back on a default."""
    keys = expected.split()
    if not isinstance(section, dict):
        raise InputError(f"The entry “{where}” must hold the fields {', '.join(keys)}.")
    for key in keys:
        if key not in section:
            raise InputError(f"The field “{key}” is missing from {where}. Restore it.")
    for key in section:
        if key not in keys:
            raise InputError(f"The field {shown(key)} does not belong in {where}. Remove it.")
    return [section[key] for key in keys]


def _plan(section: object) -> Plan:
    return Plan(*_fields(section, "plan", "test weights margins direction alpha"))


def _assumptions(section: object) -> Assumptions:
    design, plan, n, power, success, allocation = _fields(
        section, "assumptions", "design plan n power success allocation"
    )
    effects, sigma, names, notes = _fields(design, "design", "effects sigma names notes")
    design = Design(effects, sigma, names, notes=notes)
    return Assumptions(design, _plan(plan), n=n, power=power, success=success, allocation=allocation)
