"""Static reports: scenario tables, filled-in templates and studies, solved and written as CSV or xlsx."""
