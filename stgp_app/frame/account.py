"""Who is looking, on a server with sign-in."""

import streamlit as st

from stgp_app.frame.widgets import plain
from stgp_app.sign_in import NotAdmitted, find_sign_in, identity


def admitted_user() -> str | None:
    """The signed-in person's address, or None where sign-in is off.

    For anyone else the page ends here, with the way in.
    """
    settings = find_sign_in()
    if settings is None and "is_logged_in" not in st.user:
        return None
    try:
        user = identity(st.user, settings.allow if settings else ("*",))
    except NotAdmitted as error:
        st.title("Sign in", anchor=False)
        st.error(plain(error), icon=":material/lock:")
        st.button("Sign out", on_click=st.logout)
        st.stop()
    if user is None:
        st.title("Sign in", anchor=False)
        st.markdown("This server keeps each project for its owner and those they share it with.")
        st.button("Sign in", on_click=st.login, type="primary", icon=":material/login:")
        st.stop()
    return user


def account_panel(user: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(plain(user), width="content")
        st.button("Sign out", on_click=st.logout, type="tertiary", icon=":material/logout:")
