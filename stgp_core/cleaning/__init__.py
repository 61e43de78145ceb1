"""From raw rows to a farm: named filters, rated power and repaired weather signals."""

from stgp_core.cleaning.counts import REASON_LABELS, Tally, tally
from stgp_core.cleaning.filters import FILTERS, Filter
from stgp_core.cleaning.pipeline import clean_farm

__all__ = ["FILTERS", "REASON_LABELS", "Filter", "Tally", "clean_farm", "tally"]
