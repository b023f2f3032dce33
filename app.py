"""Signed Wald Explorer. Start it with `streamlit run app.py`, or with `signed-wald` once installed."""

import sys
from importlib.resources import files
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route

HERE = Path(__file__).resolve().parent
if str(HERE) not in sys.path:
    sys.path.insert(0, str(HERE))


async def plotly_js(_request: Request) -> FileResponse:
    """The draggable chart needs plotly.js itself; this is the copy that the Python package ships."""
    return FileResponse(str(files("plotly") / "package_data" / "plotly.min.js"), media_type="text/javascript")


# The router lives in pages/, because beside a folder of that name a cold deep link would bypass it.
app = st.App(HERE / "pages" / "router.py", routes=[Route("/vendor/plotly.min.js", plotly_js)])
