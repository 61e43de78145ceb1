"""twinGP (Vakayil and Joseph 2024), and its thinned form for autocorrelated records.

Section 3.2 of the paper uses it without giving its formulae, so the symbols here are twinGP's own:
each prediction is kriged from g global points and the l nearest others, with process variance τ².

Importing this package imports numba, so import it only where it is about to run.
"""

from stgp_core.pseudo.twingp.fit import fit_twingp
from stgp_core.pseudo.twingp.model import TwinGP
from stgp_core.pseudo.twingp.thinned import ThinnedPrediction, thinned_twingp

__all__ = ["ThinnedPrediction", "TwinGP", "fit_twingp", "thinned_twingp"]
