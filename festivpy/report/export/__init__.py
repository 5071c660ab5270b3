"""Results as tidy tables, in CSV files or a workbook."""
