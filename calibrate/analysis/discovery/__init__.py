"""`discover`: the search for a short formula, and its honest score."""
