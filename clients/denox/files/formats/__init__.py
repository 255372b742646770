"""CSV, workbook and JSON, to and from rows of cells."""
