"""The pages, and links to them."""

import streamlit as st

# File names give the pages' addresses, which are part of the public interface.
MENU = {
    "Overview": ("app.py", "home"),
    "Data": ("pages/data.py", "table_view"),
    "Energy": ("pages/energy.py", "bolt"),
    "Underperformance": ("pages/underperformance.py", "troubleshoot"),
    "Layout map": ("pages/map.py", "map"),
    "Effects": ("pages/effects.py", "show_chart"),
    "What-if": ("pages/what_if.py", "tune"),
    "Evaluation": ("pages/evaluation.py", "fact_check"),
    "Pseudo-set": ("pages/pseudo_set.py", "grain"),
    "Settings": ("pages/settings.py", "settings"),
    "Report": ("pages/report.py", "description"),
}


def link(page: str, label: str | None = None) -> None:
    path, icon = MENU[page]
    st.page_link(path, label=label or page, icon=f":material/{icon}:")
