"""Tables of periods to leave out: recognised, read, then placed on the farm's turbines and clock."""
