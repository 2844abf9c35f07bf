"""Backends that are not Portfolio's own, and the checks that they must pass."""
