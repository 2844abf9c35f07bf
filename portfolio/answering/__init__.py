"""What users ask: one answer, many calls on a growing formula, all models, a minimal conflict.

Each starts with a search in the calling process, and goes to the portfolio if need be.
"""
