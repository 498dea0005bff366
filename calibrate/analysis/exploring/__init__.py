"""The first table and the curves of a paper."""
