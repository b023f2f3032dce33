"""An editable grid of text whose content lives in the workbook.

Cells are text because a numeric column would misread a pasted “0,5” or “−0.2” in silence.
"""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from pages.components import text
from swcore.common.formatting import numbered

Edits = dict[tuple[int, str], str]
_NAME_SHOWN = 14  # letters of a name that the narrowest column shows


def grid(name: str, frame: pd.DataFrame, store: Callable[[Edits], None], **options: Any) -> None:
    """Show `frame`, and hand changed cells to `store` by row number and column."""
    versions = st.session_state.setdefault("grid-versions", {})

    def key() -> str:
        return f"{name}-{versions.get(name, 0)}"

    def changes() -> Edits:
        rows = st.session_state.get(key(), {}).get("edited_rows", {})
        edits = {}
        for place, row in rows.items():
            i = int(place)
            for column, typed in row.items():
                if i >= len(frame) or column not in frame or frame[column].iloc[i] != (typed or ""):
                    edits[i, column] = typed or ""
        return edits

    # The browser lays its past edits over whatever it is sent. A new key clears them but drops the keyboard
    # focus, so take one only when they no longer agree with the workbook.
    if changes():
        versions[name] = versions.get(name, 0) + 1
    st.data_editor(
        frame,
        key=key(),
        on_change=lambda: store(changes()),
        hide_index=True,
        height="content",
        row_height=30,
        placeholder="",
        **options,
    )


def names_in_full(names: Sequence[str]) -> None:
    """Below a grid, the names that its column may cut to the same text."""
    starts = [name[:_NAME_SHOWN] for name in names]
    alike = [title for title, start in zip(numbered(names), starts, strict=True) if start and starts.count(start) > 1]
    if alike:
        text.fine(" · ".join(alike))
