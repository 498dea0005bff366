"""The checks that every table of specimens passes."""
