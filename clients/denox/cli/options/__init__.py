"""The parser, and the options that several commands share."""
