"""Handing the browser a file that was made after the click.

Streamlit's download button will not do, since a click may also commit a text box: it then serves the file
from before that edit, or none at all.
"""

import uuid

import streamlit as st

_JS = """
export default function ({ data }) {
  if (window.delivered === data.id) return;
  window.delivered = data.id;
  const href = URL.createObjectURL(new Blob([data.content], { type: data.mime }));
  Object.assign(document.createElement("a"), { href, download: data.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
"""


def deliver(content: str, name: str, mime: str) -> None:
    """Start the download of a text file."""
    data = {"id": uuid.uuid4().hex, "content": content, "name": name, "mime": mime}
    st.components.v2.component("delivery", js=_JS)(data=data, height=0)
