"""The sections of the Underperformance page."""
