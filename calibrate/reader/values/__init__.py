"""The values of the matched columns, in the stored units."""
