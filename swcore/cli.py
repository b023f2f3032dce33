"""The `signed-wald` command. It imports the heavy libraries only once it knows that it needs them."""

import argparse
import io
import sys
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from swcore import __version__
from swcore.common.messages import InputError

_USAGE = """signed-wald [STREAMLIT FLAGS]
       signed-wald run FILE [--report OUT.html]
       signed-wald run CHOICES --data FILE... [--plan ANALYSIS [--observed N...]] [--report OUT.html]
       signed-wald handout OUT.html [--scene LINK]"""
_ABOUT = """Closed testing with the weighted signed Wald test. On its own, the command opens the dashboard
on this computer only, and passes flags such as --server.port 8600 on to Streamlit."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See signed-wald --help.")


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # α on a console that lacks it
    try:
        asks_for_help = {"-h", "--help", "--version"} & set(arguments)
        if not arguments or (arguments[0].startswith("-") and not asks_for_help):
            _open_dashboard(arguments)
        else:
            options = _parser().parse_args(arguments)
            if options.command == "handout":
                _write_handout(options.out, options.scene)
            else:
                from swcore.run_command import run

                progress = _show_progress if sys.stderr.isatty() else None
                text = run(options.file, options.data or [], options.plan, options.observed, options.report, progress)
                print(_printable(text))
    except InputError as problem:
        print("signed-wald:", _printable(" ".join(str(problem).split())), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="signed-wald", usage=_USAGE, description=_ABOUT)
    parser.add_argument("--version", action="version", version=f"signed-wald {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="signed-wald")
    run = commands.add_parser("run", help="test a saved analysis or a trial's files, without starting a server")
    run.add_argument("file", type=Path, metavar="FILE", help="a saved analysis or, with --data, saved choices")
    run.add_argument("--data", type=Path, nargs="+", action="extend", metavar="FILE", help="the trial's files")
    run.add_argument("--plan", type=Path, metavar="ANALYSIS", help="with --data: test by this saved analysis's plan")
    run.add_argument(
        "--observed", nargs="+", default=[], metavar="N", help="if that plan has interim looks: this look's information"
    )
    run.add_argument("--report", type=Path, metavar="OUT.html", help="also write the report to this file")
    handout = commands.add_parser("handout", help="write the Geometry page as one file that needs only a browser")
    handout.add_argument("out", type=Path, metavar="OUT.html", help="the file to write")
    handout.add_argument("--scene", metavar="LINK", help="open on the scene in this link from the Geometry page")
    return parser


def _printable(text: str) -> str:
    """Names stay text here too: a control character in one must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def _show_progress(done: float) -> None:
    print(f"\r{done:4.0%}" if done < 1 else "\r    \r", end="", file=sys.stderr, flush=True)


def _open_dashboard(flags: list[str]) -> None:
    from streamlit.web.cli import main as streamlit

    streamlit.main(["run", str(_dashboard_folder() / "app.py"), *flags], prog_name="signed-wald")


def _write_handout(out: Path, link: str | None) -> None:
    from swcore.storage.versioned_json import write_whole

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"“{out}” would not open in a browser. Give the hand-out a name that ends in .html.")
    sys.path.insert(0, str(_dashboard_folder()))  # the hand-out is made of the Geometry page's files
    write_whole(out, import_module("pages.widgets.geometry.handout").linked_handout(link))
    print(f"The hand-out is in {out}.")


def _dashboard_folder() -> Path:
    """A wheel carries the dashboard inside the package; an editable install runs the checkout's."""
    package = Path(__file__).parent
    return next(folder for folder in (package / "_dashboard", package.parent) if (folder / "app.py").exists())
