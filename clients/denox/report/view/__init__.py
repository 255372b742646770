"""What a report says, in no format: sentences, tables and outlines that `text` and `html` show."""
