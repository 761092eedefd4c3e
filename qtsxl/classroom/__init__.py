"""Assignments in which each student has their own numbers, and their marking."""
