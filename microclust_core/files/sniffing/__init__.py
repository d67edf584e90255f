"""Work out how delimited text is laid out: its delimiter, comments, titles and header."""
