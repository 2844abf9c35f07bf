"""Reasoning for one kind of structure that defeats resolution."""
