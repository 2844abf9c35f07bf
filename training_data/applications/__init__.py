"""Formulas like the application tracks of recent SAT Competitions, made here for training."""
