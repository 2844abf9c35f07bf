"""The one way through a run, for a named backend, tuned settings or a model, SAT or MaxSAT.

They differ only in where the chances come from. A named backend is the whole of them. Otherwise a
forecast gives them in stages, and the last stage is followed to the end.
"""

import math
import os
from collections.abc import Iterator, Mapping

from portfolio.backends.execute import requested_settings, require_abilities, require_problem
from portfolio.backends.registry import get_backend
from portfolio.errors import UsageError
from portfolio.files import AnyPath
from portfolio.hints import TYPE_CHECKING, Any
from portfolio.solving.forecast import Forecast
from portfolio.solving.member import Member, Needs, backend_of
from portfolio.solving.planning.chances import Chances
from portfolio.solving.planning.planner import CoreUse, Planner
from portfolio.solving.runner import Observer, Runner

if TYPE_CHECKING:
    from portfolio.processes.jobs import AnyFormula


class Strategy:
    """Reads a user's files at once, so that a fault in them shows on easy formulas too."""

    def __init__(
        self,
        observer: Observer,
        needs: Needs = Needs(),  # noqa: B008
        model: AnyPath | None = None,
        members: AnyPath | None = None,
        backend: str | None = None,
        settings: Mapping[str, object] | None = None,
    ) -> None:
        self._needs = needs
        self._forecast = forecast_of(observer, needs, model, members, backend)
        self._named: Member | None = None
        abilities: dict[str, Any] = {"assumptions": needs.assumptions, "proof": bool(needs.proof)}
        abilities["proof_format"] = needs.proof or "drat"
        if needs != Needs():
            first = get_backend(backend or self._forecast.fallbacks[0].backend)
            require_abilities(first, **abilities)
        if backend is not None:
            own = requested_settings(get_backend(backend), settings or {}, **abilities)
            tuned = self.tuned(Member(backend, backend, {})).settings
            given = {name: own[name] for name in settings or ()}
            self._named = Member(backend, backend, {**tuned, **given})

    @property
    def is_named(self) -> bool:
        return self._named is not None

    def prepare(self, problem: str) -> None:
        """Once the input has told SAT from MaxSAT."""
        if self._named is not None:
            return require_problem(backend_of(self._named), problem)
        self._forecast.prepare(problem)

    def tuned(self, member: Member) -> Member:
        return self._forecast.tuned(member)

    def drive(self, runner: Runner, instance: "AnyFormula", unit: float) -> None:
        if self._named is not None:
            wide = self._named if backend_of(self._named).parallel else None
            return runner.follow(
                Planner(Chances.of_one(self._named), unit, None, CoreUse(wide=wide))
            )
        if self._forecast.problem == "sat" and runner.request.proof is None:
            from portfolio.backends.parts.exchange.connection import Exchange

            cores = runner.request.cores
            runner.exchange = Exchange(runner.request.formula, 16 + 2 * cores, snapshots=cores > 1)
        for chances, seconds in self._forecast.stages(runner, instance, unit):
            if seconds == math.inf:
                return self._follow_to_the_end(runner, chances, unit)
            runner.follow(Planner(chances, unit, self._forecast.fallbacks[0]), seconds)
            if runner.answer is not None:
                return

    def _follow_to_the_end(self, runner: Runner, chances: Chances, unit: float) -> None:
        request, holder, core_use = runner.request, self._forecast.fallbacks[0], None
        chances = chances.with_member(holder, chances.needs_of(holder.name))
        if request.cores > 1:
            from portfolio.solving.planning.copies import with_copies

            chances, core_use = with_copies(chances, request.cores, holder, self._needs.are_met_by)
        for fallback in self._successors(runner, chances):
            chances, holder = chances.replaced(holder.name, fallback), fallback
            runner.follow(Planner(chances, unit, fallback, core_use))
            if runner.answer is not None:
                return
        # Without a complete member nothing but a time limit would end an unsatisfiable run.
        if request.deadline < math.inf:
            runner.follow(Planner(chances, unit))

    def _successors(self, runner: Runner, chances: Chances) -> Iterator[Member]:
        yield self._forecast.fallbacks[0]
        for member in self._forecast.fallbacks[1:]:
            # Having had little time, it may have been the first to go when memory ran short.
            runner.gone.discard(member.name)
            yield member
        yield from (
            m for m in chances.members if m.name not in runner.gone and backend_of(m).complete
        )

    def explanation(self) -> list[str]:
        if self._named is not None:
            return [f"The backend {self._named.name} was asked for by name."]
        return self._forecast.explanation()


def forecast_of(
    observer: Observer,
    needs: Needs,
    path: AnyPath | None,
    members: AnyPath | None = None,
    backend: str | None = None,
) -> Forecast:
    """Of a trained model, only the first line is read as yet."""
    if path is None:
        return Forecast(observer, needs, None, members)
    from portfolio.solving.selector.stored import is_tuned_file, require_model

    if backend is None and not is_tuned_file(path):
        require_model(path)
        return Forecast(observer, needs, path, members)
    if os.path.isfile(path) and not is_tuned_file(path):
        raise UsageError("a trained model picks the backends itself: give it without --backend")
    from portfolio.solving.tuned_file import read_tuned
    from portfolio.solving.tuned_forecast import TunedForecast

    tuned = read_tuned(path)
    if backend is not None and tuned.of_backend(backend) is None:
        raise UsageError(f"{path} holds no settings for {backend}")
    return TunedForecast(observer, needs, tuned, members)
