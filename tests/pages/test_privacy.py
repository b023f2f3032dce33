"""Uploads stay in memory on their way through the web server."""

import asyncio
import importlib
import tempfile
from concurrent.futures import ThreadPoolExecutor

from starlette.requests import Request


def test_an_upload_above_a_megabyte_needs_no_temporary_file(monkeypatch, tmp_path):
    importlib.import_module("pages.subject_data_widgets.files")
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
