"""Figures built from results. Nothing here imports Streamlit, so the report can use them too."""
