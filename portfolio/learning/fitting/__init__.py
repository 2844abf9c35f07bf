"""From runs to a model, under a given policy."""
