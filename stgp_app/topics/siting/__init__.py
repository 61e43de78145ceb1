"""The map and candidate sites."""
