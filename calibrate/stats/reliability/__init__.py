"""Design values and failure probabilities."""
