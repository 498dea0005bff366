"""The best constants of a formula, and their intervals."""
