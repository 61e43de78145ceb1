"""From a farm to its pseudo-set: every turbine's curve on one shared grid of conditions.

Sections 3.1 and 3.2 of the paper (Chokhachian, Joseph and Ding), to which equation numbers refer.
Shapes are written "point x input": a row for each point, so the paper's X⁽ⁱ⁾ and X* are transposed.
Conditions are in the units of `glossary.INPUTS`, wind speed first, unless they are called scaled.
"""
