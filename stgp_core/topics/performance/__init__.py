"""Which turbines fall short, and why."""
