"""The public functions. Their names, arguments and result columns stay valid in later releases."""
