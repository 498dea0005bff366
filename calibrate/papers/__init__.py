"""The procedures of the source papers, repeated on open data."""
