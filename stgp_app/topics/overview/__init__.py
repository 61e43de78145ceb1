"""The farm at a glance."""
