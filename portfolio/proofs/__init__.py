"""Writing and checking proofs of unsatisfiability."""
