"""From the bytes of a text file, a workbook or a list of records to a grid of cells."""
