"""The tables that describe turbines: sites and sectors."""
