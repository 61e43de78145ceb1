"""Labels for widgets that set a quantity."""

from stgp_app.ui.widgets import plain
from stgp_core.glossary import quantity


def quantity_label(name: str) -> str:
    """Only a user's own column name is escaped, since screen readers are given the escapes too."""
    known = quantity(name)
    return known.title if known.unit else plain(known.title)
