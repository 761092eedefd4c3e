"""Workbooks in native formulas only, which need no add-in."""
