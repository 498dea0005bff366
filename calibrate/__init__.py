"""Validate and recalibrate shear formulas for reinforced concrete against real tests."""

__version__ = "0.1.0"
