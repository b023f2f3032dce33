"""Power, sample size, the best weights, and strategies compared."""
