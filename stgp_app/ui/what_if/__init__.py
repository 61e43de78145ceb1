"""Sections of the what-if page."""
