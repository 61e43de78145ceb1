"""One turbine's story, gathered from the other topics."""
