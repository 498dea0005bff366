"""Deciding which column of a file holds which quantity. `fields` defines the terms, and `search` the scoring."""
