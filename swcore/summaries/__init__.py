"""Results in, tables and sentences out."""
