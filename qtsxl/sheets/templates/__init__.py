"""A live workbook for each model, derived from its declaration."""
