"""Running users' SQL: filters and queries, on copies of the tables and with no way to a file."""
