"""A table with one row a subject in, estimates and their joint covariance out."""
