"""The sliders beside their result. A move reruns this fragment alone, and never refits."""

import streamlit as st

from stgp_app.charts.what_if import curve_chart, ground_chart
from stgp_app.findings.what_if import novelty_warning, outcome_finding
from stgp_app.ui.what_if.controls import setting_row, sliders
from stgp_app.ui.widgets import answer, chart, plain
from stgp_core.analysis.scenarios import levers
from stgp_core.analysis.what_if import Scenario, what_if
from stgp_core.errors import StgpError
from stgp_core.model.base import Kriging

_MARKS = """<style>
.slider-marks { position: relative; height: 6px; top: -15px; margin: 0 6px; pointer-events: none; }
.slider-marks i { position: absolute; width: 1px; height: 7px; opacity: .45;
                  background: currentColor; translate: -50%; }
</style>"""


def bench(model: Kriging, caveat: str) -> Scenario:
    """Returns the scenario on the sliders. `caveat` says how far to trust them."""
    st.html(_MARKS)
    return _bench(model, caveat)


@st.fragment
def _bench(model: Kriging, caveat: str) -> Scenario:
    finding = st.container()
    start, wind = setting_row(model)
    left, right = st.columns([1, 2], gap="medium")
    with left:
        if values := sliders(levers(model, start)):
            st.caption("Marks: the turbines or the weather; the start in orange.")
        st.markdown(plain(caveat))
    moved = {lever: value for lever, value in values.items() if value != lever.start}
    scenario = Scenario(
        start=start,
        descriptors={lever.name: value for lever, value in moved.items() if lever.is_descriptor},
        conditions={lever.name: value for lever, value in moved.items() if not lever.is_descriptor},
        wind=wind,
    )
    try:
        outcome = what_if(model, scenario)
    except StgpError as error:  # a fragment reruns outside the page's own handler
        finding.error(plain(error), icon=":material/error:")
        return scenario
    with finding:
        answer(outcome_finding(scenario, outcome))
    with right, st.container(gap="xsmall"):
        chart(curve_chart(outcome), key="curve")
        if outcome.novelty > 1:
            st.warning(novelty_warning(outcome), icon=":material/warning:")
    ground = {lever.name: value for lever, value in values.items() if lever.is_descriptor}
    if len(ground) > 1:
        among = st.expander("This combination among the turbines", key="among", on_change="rerun")
        if among.open:
            with among:
                chart(ground_chart(model.fit.places, ground), key="ground")
    return scenario
