"""Preprocessing that any backend can run first, with proofs and model reconstruction."""

from portfolio.backends.parts.simplify.parameters import PARAMETERS
from portfolio.backends.parts.simplify.pipeline import Simplified, simplify

__all__ = ["PARAMETERS", "Simplified", "simplify"]
