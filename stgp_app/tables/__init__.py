"""Results as tables for people. Pages, the HTML report and the workbook show the same ones."""
