"""twinGP (Vakayil and Joseph 2024), and its thinned form for autocorrelated records.

Importing this package imports numba, so import it only where it is about to run.
"""

from stgp_core.pseudo.twingp.fit import fit_twingp
from stgp_core.pseudo.twingp.model import TwinGP
from stgp_core.pseudo.twingp.thinned import ThinnedPrediction, thinned_twingp

__all__ = ["ThinnedPrediction", "TwinGP", "fit_twingp", "thinned_twingp"]
