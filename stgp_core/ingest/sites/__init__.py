"""The tables that describe turbines: sites, sectors and excluded periods."""
