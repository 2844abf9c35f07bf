"""Passes clauses that follow from the input between the members of a run."""
