"""HTML pages that need no other file: the report and the calculation sheets."""
