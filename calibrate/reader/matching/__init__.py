"""Deciding which column of a file holds which quantity."""
