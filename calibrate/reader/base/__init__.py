"""What every part of the reader uses: cells, the grid, units, numbers, and the user's options."""
