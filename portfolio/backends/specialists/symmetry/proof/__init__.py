"""Symmetry breaking whose every clause has a short proof by substitution redundancy."""
