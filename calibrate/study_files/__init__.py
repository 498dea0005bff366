"""A user's study as a file: reading it, running it, and writing one from what is on the screen."""
