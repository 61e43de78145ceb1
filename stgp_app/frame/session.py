"""Which project this browser has open. The address holds it too, so a reload keeps it."""

import streamlit as st

_KEY = "project"


def open_project_id() -> str | None:
    id = st.query_params.get(_KEY) or st.session_state.get(_KEY)
    if id and id != st.session_state.setdefault(_KEY, id):
        open_project(id)
    if id and _KEY not in st.query_params:
        st.query_params[_KEY] = id
    return id


def open_project(id: str | None) -> None:
    """Switch to this project, or to none. Nothing chosen for the last one carries over."""
    st.session_state.clear()
    st.query_params.clear()
    if id:
        st.session_state[_KEY] = st.query_params[_KEY] = id
