"""What each chart shows, as plain data."""
