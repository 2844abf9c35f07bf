"""Replays models on runs that they have not seen, and compares policies by that."""
