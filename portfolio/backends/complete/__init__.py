"""Searches that can answer SAT and UNSAT on any formula."""
