"""What users ask: one answer, many calls on a growing formula, all models, a minimal conflict.

Each starts on an incremental solver in the calling process, and goes to the portfolio if need be.
"""
