"""How well each method predicts turbines that it has not seen."""
