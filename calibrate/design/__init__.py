"""Member checks and sizing."""
