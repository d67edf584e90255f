"""Edge lists, node tables and records in; results out."""
