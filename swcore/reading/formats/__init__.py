"""A file for each format that `read_table` knows."""
