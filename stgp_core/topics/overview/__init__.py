"""What the other topics, taken together, ask the analyst to do."""
