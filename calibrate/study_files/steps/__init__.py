"""The analyses that a study file can ask for, each with its keys, its run, and its part of the report."""
