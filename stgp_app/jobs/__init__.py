"""Long work in a process of its own, so that it outlives a page change or a closed browser."""
