"""From a pseudo-set to a fitted Kronecker model: kernels, likelihoods and kriging.

Section 3.3 of the paper (Chokhachian, Joseph and Ding), to which equation numbers refer; the
`terrain` and `site` models are derived in docs/method.md. Y* is m turbines x n support points
(the paper's n*), with p inputs and q descriptors. Power is in % of rated, and its variances in the
square of that. `conditions` is row x input, in the units of `glossary.INPUTS`, wind speed first.
"""
