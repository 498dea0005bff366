"""The command line: it parses, calls and prints. Each command imports what it needs when it runs."""
