"""The reliability of members that are designed by a formula, and the partial factor that reaches a target."""
