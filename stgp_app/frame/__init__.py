"""What every page goes through, and shared widgets."""
