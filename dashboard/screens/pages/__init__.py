"""The pages, and the larger sections of some."""
