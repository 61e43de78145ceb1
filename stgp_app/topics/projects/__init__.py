"""Starting, opening and keeping projects."""
