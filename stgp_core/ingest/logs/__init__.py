"""Status and alarm logs, in any vendor's layout."""
