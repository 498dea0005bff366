"""The report, tables and figures that a study writes, and the check of them against an earlier run."""
