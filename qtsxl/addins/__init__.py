"""Builds, installs and examines the Excel add-in and the LibreOffice Calc extension."""
