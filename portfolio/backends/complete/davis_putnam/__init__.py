"""The Davis-Putnam procedure, as a baseline."""
