"""Specimen tables: their columns, their checks, and the readers that bring them in."""
