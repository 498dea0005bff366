"""Models set against tests: predict, validate, fit, resample, design values."""
