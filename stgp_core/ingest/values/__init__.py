"""From cells to values: numbers, timestamps and units."""
