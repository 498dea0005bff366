"""The formulas in Table 1 of Suzuki, Kang and Ozaka, in the forms that their paper compares."""
