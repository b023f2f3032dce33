"""Estimates from another estimator, uploaded with their influence values."""

from contextlib import AbstractContextManager

import streamlit as st

from pages.components import text
from pages.widgets.subject_data.session_files import file_of, uploaded, uploader
from swcore.estimation.choices.form import Form
from swcore.estimation.choices.reading_options import File


def influence_file(form: Form) -> tuple[File | None, AbstractContextManager[object]]:
    """The file of influence values, if one is uploaded and can be read, and the place for the questions about it."""
    uploads = uploaded("influence")
    with st.expander("Add estimates from another estimator", expanded=bool(uploads)):
        text.fine(
            "Give a file with a column of subject ids and a column for each estimate. It holds each subject’s "
            "influence value φ, scaled so that the estimate’s error is about their mean, and the estimate itself in a "
            "row whose id is “estimate”. It joins your trial file by id, or stands alone without one."
        )
        st.code("subject,log_hr,rmst\nestimate,-0.27,1.84\n1,0.93,-4.10\n2,-1.48,7.52", language=None)
        uploader("influence", "Estimates and their influence functions", several=False)
        file = file_of(uploads[0], form, role="influence") if uploads else None
        return file, st.container()
