"""What moves power."""
