"""The direction of imports, and the names that are promised for good."""

import ast
import inspect
from collections import Counter
from pathlib import Path

import swcore

PACKAGE = Path(swcore.__file__).parent
# A layer may import only from those before it. Those that share a line do not import each other.
LAYERS = [
    {"common"},
    {"numerics", "graphs", "boundaries", "reading"},
    {"inputs"},
    {"inference", "design", "paste"},
    {"geometry", "estimation"},
    {"planning"},
    {"paper"},
    {"summaries"},
    {"figures"},
    {"report", "storage"},
    {"analysis"},
    {"drafts"},
    {"from_files"},
    {"run_command"},
    {"cli"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}

# Names and arguments may be added here, but never changed or removed.
PUBLIC = {
    "Analysis": "estimates plan notes assumptions",
    "Assumptions": "design plan n power success allocation",
    "Binary": "control treated",
    "Continuous": "difference sd",
    "Count": "control_rate rate_ratio",
    "Design": "effects sigma names notes",
    "Difference": "column adjust event name",
    "Estimates": "theta vcov names notes n",
    "Graph": "weights transitions",
    "HazardRatio": "time event cause adjust strata censored event_value name",
    "InputError": None,
    "Looks": "information spending parameter times look_back",
    "Plan": "test weights margins direction alpha",
    "Rate": "count exposure adjust name",
    "RepeatedMeasures": "columns adjust name",
    "RestrictedMean": "time event until censored event_value name",
    "Risk": "column adjust scale event name",
    "RiskByTime": "time event at cause censored event_value name",
    "Rows": "table where visit value visits subject file",
    "TerminalScore": "event score penalty event_value time at adjust censored name",
    "TerminalTrial": "n mean sd hazard landmark penalty hazard_effect score_effect",
    "TimeToEvent": "hazard_ratio event_share",
    "closed_power": "design n plan progress",
    "closed_test": "estimates plan progress",
    "estimate_effects": "table arm control endpoints treated subject missing small_sample progress",
    "estimate_from_files": "choices files progress",
    "intersection_power": "design n plan progress",
    "intersection_test": "estimates plan progress",
    "join_subjects": "subjects parts population subject arm",
    "optimal_weights": "design n plan success progress",
    "read_estimates": "text",
    "read_table": "source sheet decimal encoding",
    "sample_size": "design plan power success progress",
    "sequential_test": "estimates plan observed names progress",
    "simulate_power": "trial plan trials seed progress",
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")


def test_imports_run_one_way():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for top, *rest in imports(path):
            assert top != "pages", path
            assert top != "streamlit" or layer == "cli", path
            assert top != "plotly" or layer in ("figures", "report"), path
            if top == "swcore" and rest and rest[0] != layer:
                assert RANK[rest[0]] < RANK[layer], (path, rest)


def test_pages_hold_no_statistics():
    for path in (PACKAGE.parent / "pages").rglob("*.py"):
        assert "scipy" not in {top for top, *_ in imports(path)}, path


def test_no_two_modules_have_one_name():
    """Only a page's script, which is named after its page, may share its name."""
    modules = [*PACKAGE.rglob("*.py"), *(PACKAGE.parent / "pages").glob("*/**/*.py")]
    counts = Counter(path.stem for path in modules if path.stem != "__init__")
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_public_names_and_their_arguments():
    assert swcore.__all__ == list(PUBLIC)
    for name, arguments in PUBLIC.items():
        assert getattr(swcore, name).__doc__
        if arguments:
            parameters = list(inspect.signature(getattr(swcore, name)).parameters.values())
            promised = arguments.split()
            assert [parameter.name for parameter in parameters[: len(promised)]] == promised
            assert all(parameter.default is not parameter.empty for parameter in parameters[len(promised) :])
