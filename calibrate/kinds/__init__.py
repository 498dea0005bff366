"""Kinds of member. Each file here defines one kind completely, and `core` holds what they share."""
