"""From a pseudo-set to a fitted Kronecker model: kernels, likelihoods and kriging."""
