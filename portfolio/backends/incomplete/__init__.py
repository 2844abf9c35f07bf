"""Searches that can only find models."""
