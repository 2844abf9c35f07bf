"""Kissat and CaDiCaL, as python-sat bundles them."""
