"""`train`: a model for a user's formulas, and the verdict on it."""
