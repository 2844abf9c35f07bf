"""Cardinality constraints recovered from clauses, and the counting arguments over them."""
