"""Workbooks, with openpyxl: templates, reports, and the reading of users' files."""
