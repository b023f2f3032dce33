"""Uploads stay in memory on their way through the web server, and do not stay there."""

import asyncio
import importlib
import re
import tempfile
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from starlette.requests import Request

from pages.widgets.subject_data import freeing
from pages.widgets.subject_data.freeing import sweep, watch
from pages.widgets.subject_data.uploads import Upload
from swcore.paper.examples import EXAMPLE_TRIAL
from tests.release.checks import opened, prose


def test_an_upload_above_a_megabyte_needs_no_temporary_file(monkeypatch, tmp_path):
    importlib.import_module("pages.widgets.subject_data.session_files")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    content = b"1,2\n" * 1_000_000
    body = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n' + content + b"\r\n--x--\r\n"

    async def receive():
        return {"type": "http.request", "body": body}

    async def received():
        request = Request({"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=x")]}, receive)
        async with request.form() as form:
            return await form["file"].read()

    with ThreadPoolExecutor(1) as thread:  # Playwright keeps an event loop running in the main one.
        assert thread.submit(asyncio.run, received()).result() == content


def test_an_upload_is_freed_once_its_visitor_has_been_gone_long_enough():
    left, stayed = Upload("a", b"1,2"), Upload("b", b"3,4")
    table = weakref.ref(left.run("Reading", (), pd.DataFrame))
    watch(left, "closed tab")
    watch(stayed, "open tab")
    sweep("open tab".__eq__, time.monotonic() + 100, patience=120)
    assert (left.data, table() is None) == (b"1,2", False)
    sweep("open tab".__eq__, time.monotonic() + 121, patience=120)
    assert (left.data, table() is None, stayed.data) == (b"", True, b"3,4")


def moved(name):
    raise ModuleNotFoundError(name)


def with_other_arguments(name):
    context = SimpleNamespace(session_id="tab", uploaded_file_mgr=SimpleNamespace(remove_file=lambda: None))
    server = SimpleNamespace(is_active_session=lambda: True)
    return SimpleNamespace(get_script_run_ctx=lambda: context, get_instance=lambda: server)


@pytest.mark.parametrize("internals", [moved, lambda name: SimpleNamespace(), with_other_arguments])
def test_the_page_works_if_streamlits_internals_change(monkeypatch, internals):
    monkeypatch.setattr(freeing, "import_module", internals)
    monkeypatch.setattr(freeing, "_watched", {})
    page = opened("estimates.py").switch_page("subject_data.py").run()
    next(each for each in page.file_uploader if "ADaM" in each.label).upload("a.csv", EXAMPLE_TRIAL.read_bytes()).run()
    next(each for each in page.selectbox if each.label == "Outcome column").set_value("score").run()
    assert "is 2.999." in prose(page)
    assert not freeing._watched
    (upload,) = page.session_state["data-trial-files"]
    next(each for each in page.button if each.label == "Remove the file").click().run()
    assert (list(page.exception), upload.data) == ([], b"")


def test_no_other_module_of_the_page_uses_streamlits_internals():
    paths = Path(freeing.__file__).parent.glob("*.py")
    assert [path.name for path in paths if re.search(r"streamlit\.\w|from streamlit", path.read_text("utf-8"))] == [
        "freeing.py"
    ]
