"""Sections of the layout map page."""
