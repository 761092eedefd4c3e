from tests.sheets.reporting.running import run

__all__ = ["run"]
