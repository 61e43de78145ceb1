"""The questions that an analyst puts to a `Study`, a folder for each."""
