"""The analyst's note and status for a turbine."""

from dataclasses import replace
from datetime import date

import streamlit as st

from stgp_app.frame.page import Page
from stgp_app.frame.widgets import plain
from stgp_app.topics.turbine.findings import note_finding
from stgp_app.topics.turbine.story import Story
from stgp_core.projects import Project
from stgp_core.topics.performance.notes import OPEN, STATUSES, Note

_LONGEST = 2000  # characters


def note_form(page: Page, story: Story) -> None:
    turbine, note = story.turbine, page.project.notes.get(story.turbine, Note())
    status_key, text_key = f"status-{turbine}", f"note-{turbine}"

    def save() -> None:
        status, text = st.session_state[status_key], st.session_state[text_key].strip()

        def noted(project: Project) -> Project:
            # From the stored project, so that another browser's notes are kept.
            notes = {i: own for i, own in project.notes.items() if i != turbine}
            if text or status != OPEN:
                notes[turbine] = Note(status, text, date.today().isoformat())
            return replace(project, notes=notes)

        page.library.update(page.project.id, noted)

    label = f"Note and status: {story.status}"
    with st.popover(label, icon=":material/edit_note:"), st.form("note", border=False, width=420):
        st.radio(
            "Status",
            STATUSES,
            STATUSES.index(story.status),
            str.capitalize,
            key=status_key,
            horizontal=True,
            help="Only open turbines stay on the list to act on.",
        )
        st.text_area("Note", note.text, max_chars=_LONGEST, key=text_key)
        st.form_submit_button("Save", on_click=save, type="primary", key="save-note")


def saved_note(page: Page, story: Story) -> None:
    if note := page.project.notes.get(story.turbine):
        st.info(plain(note_finding(note, story.status)), icon=":material/edit_note:")
