"""What saved files share: JSON that states its format and version, and writing without risking an older file."""

import json
import os
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swcore.common.messages import InputError, shown


@dataclass(frozen=True)
class JsonFormat:
    """A kind of saved file, with its newest `version`. Messages call such a file `noun`, and end with the `fix`."""

    name: str
    version: int
    max_bytes: int
    noun: str
    fix: str

    def write(self, content: dict[str, Any]) -> str:
        """The text of the file that holds `content`."""
        whole = {"format": self.name, "version": self.version, **content}
        plain = json.loads(json.dumps(whole, default=lambda array: array.tolist(), allow_nan=False))
        return _readable(plain) + "\n"

    def read(self, text: str | bytes) -> tuple[int, dict[str, Any]]:
        """A file's version and its content, which the caller migrates and checks."""
        content = self._parsed(text)
        if not isinstance(content, dict) or content.pop("format", None) != self.name:
            raise InputError(f"The file is JSON, but not {self.noun}. {self.fix}")
        version = content.pop("version", None)
        if type(version) is not int or version < 1:
            raise InputError(f"The file is damaged: its format version is {shown(version)}. {self.fix}")
        if version > self.version:
            raise InputError(
                f"The file comes from a later release: it has format version {version}, and this one reads up to "
                f"{self.version}. Upgrade Signed Wald Explorer to open it."
            )
        return version, content

    def _parsed(self, text: str | bytes) -> object:
        fix = self.fix
        if len(text) > self.max_bytes:
            raise InputError(f"The file is larger than {self.max_bytes / 1e6:g} MB, so it is not {self.noun}. {fix}")
        if isinstance(text, str):
            text = text.removeprefix("\ufeff")
        try:
            return json.loads(text, object_pairs_hook=_once_each)
        except InputError:
            raise
        except json.JSONDecodeError as problem:
            cause = f"is damaged or is not JSON (line {problem.lineno}: {problem.msg})"
        except UnicodeDecodeError:
            cause = "is not Unicode text"
            fix += " If you edited it, save it as UTF-8."
        except (ValueError, RecursionError):
            cause = "cannot be read as JSON"
        raise InputError(f"The file {cause}, so it is not {self.noun}. {fix}")


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise InputError(f"The file gives {shown(key)} twice. Remove one of the two.")
        content[key] = value
    return content


def _readable(value: Any, indent: str = "") -> str:
    """JSON with each list of numbers on one line, so that a matrix looks like one."""
    inner = indent + "  "
    if value and isinstance(value, dict):
        lines = ",\n".join(f"{inner}{_readable(key)}: {_readable(entry, inner)}" for key, entry in value.items())
        return f"{{\n{lines}\n{indent}}}"
    if value and isinstance(value, list) and isinstance(value[0], list | dict):
        lines = ",\n".join(inner + _readable(entry, inner) for entry in value)
        return f"[\n{lines}\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def read_start(path: str | os.PathLike[str], size: int) -> bytes:
    """The first `size` bytes of a file, so that one beyond a limit is refused without being read whole."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file is given as {shown(path)}. Give its path.")
    try:
        with Path(os.path.expanduser(path)).open("rb") as file:  # noqa: PTH111 (Path's own raises on “~$name”)
            return file.read(size)
    except (OSError, ValueError) as problem:
        cause = getattr(problem, "strerror", None) or "It is no path"
        raise InputError(f"Cannot read “{path}”: {cause}. Check the path.") from None


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    """Write a file so that it is either complete or left as it was."""
    target = Path(os.path.expanduser(path)).resolve()  # noqa: PTH111 (Path's own raises on “~$name”)
    temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        try:
            with temporary.open("x", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as problem:
        raise InputError(f"Cannot write “{path}”: {problem.strerror or problem}. Choose another place.") from problem
