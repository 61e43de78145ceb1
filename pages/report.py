"""The findings, and the report to take away as a web page or a workbook."""

import re
from functools import partial

import streamlit as st

from stgp_app.report import html_report, workbook
from stgp_app.report.contents import build_report
from stgp_app.report.parts import Picture, Report
from stgp_app.ui.page import Page
from stgp_app.ui.shell import link, run_page
from stgp_app.ui.widgets import answer, plain
from stgp_app.wording import count

EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def show(page: Page) -> None:
    inputs = (page.study, page.workspace.raw, page.project)
    rasters = page.workspace.rasters if page.project.candidates else []
    report = build_report(*inputs, rasters=rasters)
    (_, lead), *others = report.findings.items()
    answer(lead)
    name = re.sub(r"\W+", "-", page.project.name).strip("-")[:80] or "farm"
    with st.container(horizontal=True):
        st.download_button(
            "Download report (HTML)",
            partial(html_report, *inputs, rasters=rasters),
            f"{name}-report.html",
            "text/html",
            key="html",
            on_click="ignore",
            type="primary",
            icon=":material/description:",
        )
        st.download_button(
            "Download tables (Excel)",
            partial(workbook, *inputs, rasters=rasters),
            f"{name}-report.xlsx",
            EXCEL,
            key="excel",
            on_click="ignore",
            icon=":material/table_view:",
        )
    st.caption(
        "Each takes a few seconds to write. The report is one file that opens with no network. "
        "For a PDF, open it and print."
    )
    findings, holds = st.columns([3, 2], gap="large")
    with findings:
        st.header("Other findings", anchor=False)
        for topic, finding in others:
            st.markdown(f"**{topic}.** {plain(finding)}")
    with holds:
        contents(page, report)


def contents(page: Page, report: Report) -> None:
    st.header("What the report holds", anchor=False)
    lines = ["**Findings** in plain words"]
    for section in report.sections:
        charts = sum(isinstance(part, Picture) for part in section.parts)
        sizes = {"chart": charts, "table": len(section.tables)}
        held = ", ".join(count(number, noun) for noun, number in sizes.items() if number)
        lines.append(f"**{section.title}**: {held or 'nothing to show'}")
    st.markdown("\n".join(f"1. {line}" for line in [*lines, "**Limits** of the analysis"]))
    st.caption("The longest tables are in the workbook only.")
    if page.project.price_per_mwh is None:
        link("Underperformance", "Set a price to value the lost energy")
    if not page.project.scenarios:
        link("What-if", "Save scenarios to include them")
    if not page.project.candidates:
        link("Layout map", "Add candidate sites to rank them")


run_page("Report", show)
