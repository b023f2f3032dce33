"""The picture of two hypotheses as one HTML file, which needs no server and no network.

It is put together from the page's markup, styles, scripts and text. Only the frame around them (`handout.html`) and
the tour's buttons (`scripts/handout.js`) stand in for Streamlit. `signed-wald handout` imports this module, so it and
what it imports use no Streamlit.
"""

from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import parse_qsl

from jinja2 import Environment

from pages.widgets.geometry.pair_data import CONSTANTS, PAIR_HTML, view_data
from pages.widgets.geometry.tour import TOUR
from pages.widgets.geometry.view import PARAMETERS, View, view_of
from swcore import __version__
from swcore.common.messages import InputError, shown

TWO_ONLY = "A hand-out shows two hypotheses, since the picture of three needs Python."

_HERE = Path(__file__).parent
_STYLES = (_HERE.parents[1] / "components" / "style.css", _HERE / "pictures.css")
_SCRIPTS = [path for path in (_HERE / "scripts").glob("*.js") if path.name != "triple.js"]


def handout(view: View, origin: Mapping[str, str] | None = None) -> str:
    """The file, opening on `view`. `origin` says where that came from, as `PageState.origin` does."""
    data = {
        "constants": CONSTANTS,
        "opening": view_data(view) | dict(origin or {}),
        "freePlay": view_data(View()),
        "tour": [view_data(View.at_stop(place)) for place in range(1, len(TOUR) + 1)],
    }
    template = Environment(autoescape=True).from_string(_read(_HERE / "handout.html"))
    return template.render(
        styles="\n".join(map(_read, _STYLES)),
        picture=PAIR_HTML,
        symbols=_read(_HERE / "symbols.html"),
        import_map={"imports": {path.name: _address(path) for path in _SCRIPTS}},
        data=data,
        version=__version__,
    )


def linked_handout(link: str | None) -> str:
    """The file for the scene in a link of the Geometry page, or without one for the opening scene."""
    if link is None:
        return handout(View())
    query = link.strip().partition("#")[0].rpartition("?")[2]
    parameters = {name: value for name, value in parse_qsl(query) if name in PARAMETERS}
    if not parameters:
        raise InputError(f"{shown(link)} holds no scene. Copy the link from the foot of the Geometry page, in quotes.")
    view = view_of(parameters)
    if not isinstance(view, View):
        raise InputError(f"This scene has three hypotheses. {TWO_ONLY}")
    return handout(view)


def _address(script: Path) -> str:
    """A script as a data: address. That has no folder, so `./name.js` becomes `name.js`, a key of the import map."""
    source = _read(script).replace('from "./', 'from "')
    return f"data:text/javascript;charset=utf-8;base64,{b64encode(source.encode()).decode()}"


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
