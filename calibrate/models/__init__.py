"""Shear formulas. NumPy in, NumPy out, in N, mm and MPa: no pandas and no I/O."""
