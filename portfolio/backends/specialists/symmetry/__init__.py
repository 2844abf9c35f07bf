"""Finds the symmetries of a formula and breaks them before Kissat searches."""
