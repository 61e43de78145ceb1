"""From tables of records to one series a turbine."""
