"""Questions put to a fitted model: evaluation, effects, underperformance, energy and drift."""
