"""Convert between the bytes of CSV, workbook and JSON files and their content."""
