"""Look-ahead: DPLL that tries literals out before it branches."""
