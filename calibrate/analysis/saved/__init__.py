"""A saved calibration as a record and as a model."""
