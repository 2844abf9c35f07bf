"""Holds a model from any file to what planning relies on, whatever the formula will be."""

import math
from collections.abc import Sequence
from typing import Any

from portfolio.backends.registry import BACKEND_NAMES, MAXSAT_BACKEND_NAMES
from portfolio.solving.member import COMMAND
from portfolio.solving.selector.forest import Forest
from portfolio.solving.selector.model import WEIGHTING, Anytime, Model, Scale, Scorer, View

_FLOAT_BYTES = 4
_MAX_CUTOFF = 1e9
_MAX_MEMBERS = 1000
_MAX_INTEGER = 2**63


def require_sound(model: Model) -> None:
    """Raises ValueError, which names the first part that is wrong."""
    _require("families", _are_names(model.families) and len(model.families) > 0)
    _require("members", _are_members(model))
    instances, members = len(model.families), len(model.members)
    _require("candidates", _are_indices(model.candidates, members))
    _require("fallback", type(model.fallback) is int and model.fallback in model.candidates)
    _require("cutoff", _are_numbers([model.cutoff], 1, 0, _MAX_CUTOFF) and model.cutoff > 0)
    _require("ends", len(model.ends) == instances * members * _FLOAT_BYTES)
    _require("costly_seconds", _are_numbers(model.costly_seconds, instances, 0))
    _require("cheap", _is_view(model.cheap, instances))
    if model.full is not None:
        _require("full", _is_view(model.full, instances))
        _require("full", set(model.full.groups).issuperset(model.cheap.groups))
    features = len(model.cheap.scales)
    _require("points", len(model.points) == instances * features * _FLOAT_BYTES)
    _require("familiar_distance", _are_numbers([model.familiar_distance], 1, 1e-9))
    _require("scorers", all(_is_scorer(each, features, members) for each in model.scorers.values()))
    _require("spreads", _is_table(model.spreads) and all(map(model.spreads.get, model.scorers)))
    _require("policy", _has_policy(model))
    _require("anytime", model.anytime is None or _fits(model.anytime, model))


def _require(part: str, is_sound: bool) -> None:
    if not is_sound:
        raise ValueError(f"`{part}` is out of range, or does not fit the other parts")


def _are_names(values: Any) -> bool:
    return type(values) is list and all(type(value) is str for value in values)


def _are_numbers(values: Any, count: int, low: float = -math.inf, high: float = math.inf) -> bool:
    return (
        type(values) is list
        and len(values) == count
        and all(
            math.isfinite(value) if type(value) is float else _is_integer(value) for value in values
        )
        and low <= min(values, default=low)
        and max(values, default=high) <= high
    )


def _is_integer(value: Any) -> bool:
    return type(value) is int and abs(value) < _MAX_INTEGER


def _are_indices(values: Any, end: int) -> bool:
    """One or more, all different."""
    return (
        type(values) is list
        and all(type(value) is int and 0 <= value < end for value in values)
        and 0 < len(values) == len(set(values))
    )


def _is_table(table: Any) -> bool:
    """Of names and numbers from 0."""
    return type(table) is dict and _are_numbers(list(table.values()), len(table), 0)


def _are_members(model: Model) -> bool:
    # An unknown backend may be a later release's, which is not damage.
    foreign: Sequence[str] = (
        MAXSAT_BACKEND_NAMES if model.anytime is None else (*BACKEND_NAMES, COMMAND)
    )
    return (
        all(
            _are_names([name, backend])
            and backend not in foreign
            and type(settings) is dict
            and all(type(value) in (bool, int, float, str) for value in settings.values())
            for name, backend, settings, _ in model.members
        )
        and len({member.name for member in model.members}) == len(model.members) <= _MAX_MEMBERS
    )


def _is_scale(scale: Scale) -> bool:
    return (
        type(scale.feature) is str
        and _are_numbers(scale.values, len(scale.ranks))
        and _are_numbers(scale.ranks, len(scale.values), 0, 1)
        and scale.values == sorted(scale.values)
    )


def _is_view(view: View, instances: int) -> bool:
    return (
        _are_names(view.groups)
        and len(set(view.groups)) == len(view.groups)
        and all(map(_is_scale, view.scales))
        and 0 < len(view.scales) == view.neighbours.features
        and view.neighbours.width == instances
        and view.neighbours.holds_only(0, 1)
    )


def _is_scorer(scorer: Scorer, features: int, members: int) -> bool:
    if isinstance(scorer, Forest):
        return (scorer.features, scorer.width) == (features, members)
    return (
        type(scorer.costs) is list
        and 0 < len(scorer.centres) == len(scorer.costs) * features * _FLOAT_BYTES
        and all(_are_numbers(row, members) for row in scorer.costs)
    )


def _has_policy(model: Model) -> bool:
    blend, doubt = model.policy
    return (
        _is_table(blend)
        and blend.keys() <= {WEIGHTING, *model.scorers}
        and (doubt is None or _are_numbers([doubt], 1, 0))
    )


def _fits(anytime: Anytime, model: Model) -> bool:
    instances, members = len(model.families), len(model.members)
    return (
        _are_indices(anytime.incomplete, members)
        and model.fallback not in anytime.incomplete
        and len(anytime.losses) == members
        and all(_are_numbers(row, instances, 0, 1) for row in [*anytime.losses, anytime.stakes])
    )
