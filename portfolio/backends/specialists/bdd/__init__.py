"""DRAT proofs for sums of constraints, through binary decision diagrams."""
