"""What tests that come in series can show: folds, resampling, rankings and regression lines."""
