"""Consults a model about one formula: measures it, and gives the members' chances."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from portfolio.backends.parameters import resolve
from portfolio.backends.registry import get_backend
from portfolio.errors import InputError, UsageError
from portfolio.features.extract import extract, get_group
from portfolio.files import AnyPath
from portfolio.solving.member import COMMAND
from portfolio.solving.planning.chances import Chances
from portfolio.solving.planning.planner import Planner
from portfolio.solving.selector.anytime import finding_shares
from portfolio.solving.selector.model import Assessment, Features, Model, assess, refine
from portfolio.solving.selector.model_file import load_model, shipped_model_path
from portfolio.solving.selector.scenarios import chances_of, is_in_doubt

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
    def __init__(self, path: AnyPath | None, members: AnyPath | None, problem: str) -> None:
        model = shipped_model(problem) if path is None else load_model(path, problem)
        if path is not None:
            check_names(model, path)
        self._model = model if members is None else _with_commands(model, members)
        self.fallback = model.members[model.fallback]
        self._grounds: tuple[Features, Assessment] | None = None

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

        chances, features, assessment = consult(self._model, measure, unit)
        self._grounds = (features, assessment) if features else None
        return chances

    def explanation(self, planner: Planner) -> list[str]:
        from portfolio.solving.selector.explain import explain

        return explain(self._model, *self._grounds, planner) if self._grounds else []


def _with_commands(model: Model, path: AnyPath) -> Model:
    from portfolio.solving.members_file import read_members
    from portfolio.solving.tuned_file import is_tuned_file, read_tuned

    if is_tuned_file(path):
        read_tuned(path)
        return model
    commands = {
        each.name: backend for each, backend in read_members(path) if each.backend == COMMAND
    }
    members = [
        each._replace(own_backend=commands.get(each.name)) if each.backend == COMMAND else each
        for each in model.members
    ]
    return model._replace(members=members)


def check_names(model: Model, path: AnyPath) -> None:
    try:
        for group in (model.full or model.cheap).groups:
            get_group(group)
        for member in model.members:
            if member.backend != COMMAND:
                resolve(get_backend(member.backend).parameters, member.settings)
    except UsageError as error:
        raise InputError(f"{path}: this release cannot use the model: {error}") from None
