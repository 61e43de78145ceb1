"""The sliders beside their result. A move reruns this fragment alone, and never refits."""

import streamlit as st

from stgp_app.frame.widgets import answer, chart, plain
from stgp_app.topics.effects.sections.controls import setting_row, sliders
from stgp_app.topics.effects.what_if_figures import curve_chart, ground_chart
from stgp_app.topics.effects.what_if_findings import novelty_warning, outcome_finding
from stgp_core.errors import StgpError
from stgp_core.model.kriging import Kriging
from stgp_core.topics.effects.scenarios import levers
from stgp_core.topics.effects.what_if import Scenario, what_if
from stgp_core.topics.evaluation.explained import Explained


@st.fragment
def live_scenario(model: Kriging, share: Explained) -> Scenario:
    """Returns the scenario on the sliders. `share` says how far to trust those for terrain."""
    finding = st.container()
    start, wind = setting_row(model)
    left, right = st.columns([1, 2], gap="medium")
    with left:
        if values := sliders(levers(model, start)):
            st.caption("Marks: the turbines or the weather; the start in orange.")
        no_sliders = "There are no terrain sliders, as the model has no descriptors."
        st.markdown(plain(share.sentence() if model.fit.descriptors else no_sliders))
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
        answer(outcome_finding(scenario, outcome, terrain_proven=share.beyond_chance))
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
