"""The rule and the constants that suit a formula's clause lengths."""

from collections.abc import Mapping
from math import exp
from typing import Any

from portfolio.backends.incomplete.local_search.walker import longest_clause
from portfolio.backends.parameters import Settings
from portfolio.formula.cnf import Formula

# By mean clause length, for uniform random formulas. The bases are those of probSAT itself.
_WALKSAT_NOISE = {3: 0.567, 4: 0.4, 5: 0.25, 6: 0.17, 7: 0.12}
_PROBSAT_BASE = {4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}
_GUIDED_DECAY = {4: 1.05, 5: 1.24, 6: 1.5, 7: 1.72}
_CAUTION = {3: 0.9, 4: 0.75, 5: 0.6, 6: 0.5, 7: 0.4}
_TILT = {3: 0.0, 4: 0.45, 5: 0.6, 6: 0.8, 7: 1.0}

_BREAK_COUNTS = range(64)
_LEAST_ODDS = 1e-30
_MOST_SWEEPS = 30
# With fewer variables, short cycles make message passing less trustworthy.
_TREE_LIKE_VARIABLES = 2000


def tuned(formula: Formula, settings: Settings) -> dict[str, Any]:
    """The settings with nothing left automatic, plus the tables that the walkers read."""
    length = formula.num_literals / max(formula.num_clauses, 1)
    rule, noise = settings["rule"], settings["noise"]
    if rule == "auto":
        # A few long clauses among many short ones are the mark of an encoding.
        rule = "guided" if length > 0.55 * longest_clause(formula) else "ddfw"
    if noise < 0:
        noise = _interpolated(_WALKSAT_NOISE, length) if rule == "walksat" else 0.5
    odds = _guided_odds(length) if rule == "guided" else _probsat_odds(length)
    return {
        **settings,
        **_guidance(formula, settings, length),
        "rule": rule,
        "noise": noise,
        "odds": [max(value ** settings["greed"], _LEAST_ODDS) for value in odds],
    }


def _guidance(formula: Formula, settings: Settings, length: float) -> dict[str, float]:
    # A short walk should not spend longer on messages than on flips.
    affordable = settings["tries"] * settings["flips"] // (formula.num_clauses + 1)
    trust = min(formula.num_variables / _TREE_LIKE_VARIABLES, 1)
    return {
        "sweeps": min(affordable, _MOST_SWEEPS) if settings["guidance"] else 0,
        "caution": _interpolated(_CAUTION, length),
        "tilt": _interpolated(_TILT, length) * trust * settings["guidance"],
    }


def _probsat_odds(length: float) -> list[float]:
    if length < 3.5:
        return [(1 + breaks / 0.9) ** -2.06 for breaks in _BREAK_COUNTS]
    base = _interpolated(_PROBSAT_BASE, length)
    return [base**-breaks for breaks in _BREAK_COUNTS]


def _guided_odds(length: float) -> list[float]:
    if length < 3.5:
        return [(1 + breaks / 0.9) ** -2.12 for breaks in _BREAK_COUNTS]
    decay = _interpolated(_GUIDED_DECAY, length)
    return [exp(-decay * breaks) for breaks in _BREAK_COUNTS]


def _interpolated(table: Mapping[int, float], length: float) -> float:
    length = min(max(length, min(table)), max(table))
    lower = min(int(length), max(table) - 1)
    return table[lower] + (length - lower) * (table[lower + 1] - table[lower])
