"""twinGP (Vakayil and Joseph 2024), and its thinned form for autocorrelated records."""

from stgp_core.pseudo.twingp.fit import fit_twingp
from stgp_core.pseudo.twingp.model import TwinGP
from stgp_core.pseudo.twingp.thinned import ThinnedPrediction, thinned_twingp

__all__ = ["ThinnedPrediction", "TwinGP", "fit_twingp", "thinned_twingp"]
