"""Between the core and people: command line, jobs, page set-up, charts and report."""
