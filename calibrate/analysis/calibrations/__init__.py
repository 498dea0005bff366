"""Listing, moving and repeating saved calibrations."""
