"""From a path to UTF-8 or bytes: unpacking, the size limit, encodings, and what the user said."""
