"""A visitor's state, and the controls, buttons and messages that use it."""
