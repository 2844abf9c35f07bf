"""Consults a model about one formula: measures it, and gives the members' chances."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from portfolio.errors import unknown_name
from portfolio.features.extract import ALL_GROUP_NAMES, extract, get_group
from portfolio.solving.planning.chances import Chances
from portfolio.solving.selector.anytime import finding_shares
from portfolio.solving.selector.model import Assessment, Features, Model, assess, refine
from portfolio.solving.selector.model_file import load_model, shipped_model_path, whole_model
from portfolio.solving.selector.scenarios import chances_of, is_in_doubt
from portfolio.solving.selector.stored import StoredModel

if TYPE_CHECKING:
    from portfolio.processes.jobs import AnyFormula

Measure = Callable[[Sequence[str]], Features | None]
"""Gives the features of some groups, or None if they cannot be had."""


@cache
def shipped_model(problem: str = "sat") -> Model:
    return load_model(shipped_model_path(problem), problem)


def consult(model: Model, measure: Measure, unit: float) -> tuple[Chances, Features, Assessment]:
    """Solving and replay both decide through this."""
    cheap = measure(model.cheap.groups)
    features = dict(cheap or {})
    assessment = assess(model, features)
    if cheap is None:
        assessment = assessment._replace(distance=1.0)
    elif model.full is not None and is_in_doubt(model, assessment):
        costly = [group for group in model.full.groups if group not in model.cheap.groups]
        if more := measure(costly):
            features.update(more)
            assessment = refine(model.full, assessment, features)
    chances = chances_of(model, assessment, unit)
    if model.anytime is not None:
        chances = chances._replace(shares=finding_shares(model, model.anytime, assessment))
    return chances, features, assessment


class Selector:
    """Without a stored model, of the shipped one."""

    def __init__(self, stored: StoredModel | None, problem: str) -> None:
        self.model = shipped_model(problem) if stored is None else usable_model(stored)
        self.fallback = self.model.members[self.model.fallback]
        self.grounds: tuple[Features, Assessment] | None = None
        """Of the latest chances, unless nothing could be measured."""

    def chances(
        self, instance: "AnyFormula", unit: float, compute: Callable[[Callable[[], Any]], Any]
    ) -> Chances:
        """`compute` calls a function in a process of its own."""

        def measure(groups: Sequence[str]) -> Features | None:
            # Imported before the fork: a child must not wait for a lock that another thread held.
            for group in groups:
                get_group(group)
            features: Features | None = compute(lambda: extract(instance, groups).features)
            return features

        chances, features, assessment = consult(self.model, measure, unit)
        self.grounds = (features, assessment) if features else None
        return chances


def usable_model(stored: StoredModel) -> Model:
    """A user's model may name what this release lacks."""
    model = whole_model(stored)
    stored.require_backends(every=True)
    with stored.reporting_faults():
        for group in (model.full or model.cheap).groups:
            if group not in ALL_GROUP_NAMES:
                raise unknown_name("feature group", group, ALL_GROUP_NAMES)
    return model
