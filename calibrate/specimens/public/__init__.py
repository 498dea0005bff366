"""One reader for each public database. Each takes the folder that holds its files, already checksummed."""
