"""Editing, comparing and merging tables, without losing a user's changes."""
