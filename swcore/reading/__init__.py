"""A file in, a table out. No statistics."""
