"""Conflict-driven clause learning: one engine behind `vsids-glucose` and `dlis-luby`."""
