"""The files, and how they were read and cleaned."""
