"""Stochastic local search: flips one variable at a time until no clause is false."""
