"""Uploaded subject data. They live in the visitor's session and nowhere else."""

from contextlib import AbstractContextManager

import streamlit as st
from starlette.formparsers import MultiPartParser

from pages.components import text
from pages.widgets.subject_data import keeping_choices
from pages.widgets.subject_data.freeing import drop_streamlits_copy, free_when_gone
from pages.widgets.subject_data.question_widgets import show_errors, show_section
from pages.widgets.subject_data.uploads import Upload
from swcore.common.messages import shown, some
from swcore.estimation.choices.form import Form
from swcore.estimation.choices.reading_options import File, Role, option_key, read_file
from swcore.paper.examples import EXAMPLE_TRIAL
from swcore.reading.limits import MAX_BYTES, MAX_MEGABYTES
from swcore.summaries.file_tables import accented_words, preview_table

# Streamlit's server would otherwise pass every upload above 1 MB through a temporary file.
MultiPartParser.spool_max_size = 2 * MAX_BYTES

MAX_FILES = 12


def example() -> Upload:
    """The appendix's trial, as if the visitor had uploaded it."""
    upload: Upload = st.session_state.setdefault("data-example", Upload("example", EXAMPLE_TRIAL.read_bytes()))
    return upload


def uploaded(role: Role) -> list[Upload]:
    """The files that the visitor has uploaded in this `role`."""
    return [upload for upload in st.session_state.get(f"data-{role}-files", ()) if not upload.freed]


def session_steps() -> Upload:
    """Runs the steps that may use several files, and keeps their results. It is freed along with any of the files."""
    if "data-work" not in st.session_state or st.session_state["data-work"].freed:
        st.session_state["data-work"] = Upload("work", b"")
        free_when_gone(st.session_state["data-work"])
    results: Upload = st.session_state["data-work"]
    return results


def uploader(role: Role, label: str, *, several: bool) -> None:
    """A drop zone. Files move from it into the session, since an uploader forgets on a page switch.

    Among `several`, a file replaces the one with its name.
    """
    number = st.session_state.setdefault("data-uploads", 0)
    key = f"data-{role}-uploader-{number}"

    def take() -> None:
        if st.session_state["data-uploads"] != number:
            return  # After an interrupted run, as by Cancel, Streamlit reports the files that were taken once more.
        keeping_choices.accept_proposals()
        given = st.session_state[key]
        held = {upload.name if several else "": upload for upload in uploaded(role)}
        for file in given if several else filter(None, [given]):
            name = file.name if several else ""
            if replaced := held.get(name):
                _remove(replaced)
            if replaced or len(held) < MAX_FILES:
                held[name] = Upload(file.name, file.getvalue())
                free_when_gone(held[name])
            else:
                st.session_state["data-refused"] = f"At most {MAX_FILES} files are held. Remove some that are not used."
            drop_streamlits_copy(file)
        st.session_state[f"data-{role}-files"] = list(held.values())
        st.session_state["data-uploads"] += 1

    st.file_uploader(label, key=key, on_change=take, max_upload_size=MAX_MEGABYTES, accept_multiple_files=several)
    if refused := st.session_state.pop("data-refused", None):
        text.error(refused)


def _remove(upload: Upload) -> None:
    keeping_choices.accept_proposals()
    upload.free()
    session_steps().free()


def file_of(upload: Upload, form: Form, *, role: Role = "trial", folded: bool = False) -> File | None:
    """The file as it is read, with the options that its format has; None after saying why it cannot be read.

    Those options are `folded` away where several files would crowd the page.
    """
    is_uploaded = upload is not example()
    if is_uploaded:
        with st.container(horizontal=True, vertical_alignment="center"):
            text.plain(f"Using {shown(upload.name)}.")
            key = f"data-{role}-remove-{upload.name}"
            icon = ":material/delete:"
            st.button("Remove the file", key=key, on_click=_remove, args=(upload,), type="tertiary", icon=icon)
    section = form.section()
    file = None
    outside = st.container()
    options = None if folded else outside.container()  # an empty one would part the file's name from the rest
    with outside, section.catching():
        file = read_file(upload.name, upload.data, role, section, upload)
    inside = st.expander("How it was read, and its first rows" if folded else "The first rows, as they were read")
    if is_uploaded:
        with inside if options is None else options:
            show_section(section)
    with outside:
        show_errors(section)
    if file is None:
        return None
    if file.reading.guessed_encoding or form.applied.get(option_key("encoding", role, file.name)):
        words = upload.run("Looking at the labels", file, lambda: accented_words(file.table))
        if words:
            with outside:
                text.info(f"In this encoding the file has {some(words)}. If that looks wrong, choose another.")
    with inside if folded else outside:
        text.fine(f"{'Read' if is_uploaded else 'The example is read'} as {'; '.join(file.reading.how)}.")
    with inside:
        text.table(upload.run("Showing the first rows", file, lambda: preview_table(file.table)))
    return file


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
