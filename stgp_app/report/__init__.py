"""The analyst's report, as one web page or one workbook."""

from stgp_app.report.spreadsheet import workbook
from stgp_app.report.web_page import html_report

__all__ = ["html_report", "workbook"]
