"""Backtracking search without clause learning: plain DPLL, and the base of look-ahead."""
