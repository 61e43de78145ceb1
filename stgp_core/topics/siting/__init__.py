"""What a turbine would make on other ground."""
