"""Fitting a model's constants to tests, and saying how sure the result is."""
