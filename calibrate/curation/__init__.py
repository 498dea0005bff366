"""Stored datasets: bringing them in and out, correcting them, and following their history."""
