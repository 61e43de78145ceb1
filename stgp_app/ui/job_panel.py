"""A job on screen: its progress, time left and cancel button, or why it stopped."""

import streamlit as st

from stgp_app.jobs.job import CANCELLED, DONE, FAILED, RUNNING, Job, Order, Status
from stgp_app.ui.widgets import plain
from stgp_app.wording import duration

_POLL_SECONDS = 0.5
_MOST_AUTOMATIC_STARTS = 3  # in a row; results that keep vanishing must not start jobs for ever


def job_panel(job: Job, order: Order, title: str, *, button: str | None = None) -> Status | None:
    """Shown while a result is missing. The job starts at once, or on a click of `button`."""
    status, key = job.status(), job.folder.name
    if status is None or status.state == DONE:
        starts = st.session_state.setdefault("automatic_starts", {})
        if button is None and starts.get(key, 0) < _MOST_AUTOMATIC_STARTS:
            starts[key] = starts.get(key, 0) + 1
        elif not st.button(button or "Compute", key=f"start-{key}", type="primary"):
            return status
    elif status.state in (FAILED, CANCELLED):
        message = st.empty()
        with message.container():
            if status.state == FAILED:
                st.error(plain(status.error), icon=":material/error:")
            else:
                st.info(
                    "Cancelled. The parts that were finished are kept.", icon=":material/pause:"
                )
            again = st.button(
                "Try again" if status.state == FAILED else "Resume", key=f"again-{key}"
            )
        if not again:
            return status
        message.empty()
    job.start(order)
    _watch(job, title)
    return job.status()


@st.fragment(run_every=_POLL_SECONDS)
def _watch(job: Job, title: str) -> None:
    status = job.status()
    if status is None or status.state != RUNNING:
        st.rerun()
    step = status.step
    parts = [f"{step.stage}: {step.done:,} of {step.total:,}" if step.total > 1 else step.stage]
    if step.detail:
        parts.append(step.detail)
    if status.seconds_left is not None:
        parts.append(f"about {duration(status.seconds_left)} left in this stage")
    with st.container(border=True):
        st.markdown(f"**{plain(title)}**")
        st.progress(min(step.done / max(step.total, 1), 1.0), plain(" · ".join(parts)))
        if status.finished_stages:
            st.caption(plain("Done: " + " · ".join(status.finished_stages)))
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Cancel", key=f"cancel-{job.folder.name}"):
                job.cancel()
                st.rerun()
            st.caption("The work goes on if you change page or reload.")
