"""A user's own formula, or a built-in one with other constants, as a model."""
