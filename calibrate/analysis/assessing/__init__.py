"""The likely strength of one member, from the tests that are like it."""
