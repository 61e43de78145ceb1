"""The findings in sentences, shared by the pages, the report and the command line."""
