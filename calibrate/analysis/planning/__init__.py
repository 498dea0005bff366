"""Which new tests would best determine the constants of a formula."""
