"""Every formula, or a learner, scored on the same tests and folds."""
