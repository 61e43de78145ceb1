"""Tables of periods to leave out: recognised, read, then placed on turbines and the clock."""
