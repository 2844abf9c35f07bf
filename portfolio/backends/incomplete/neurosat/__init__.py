"""NeuroSAT: a trained network that passes messages between literals and clauses."""
