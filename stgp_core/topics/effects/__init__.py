"""What moves power: accumulated local effects and what-if scenarios."""
