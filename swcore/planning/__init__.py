"""Power, sample size, weights and trial simulation."""
