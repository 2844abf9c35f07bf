"""The one way through a run, for a named backend, tuned settings or a model, SAT or MaxSAT.

They differ only in where the chances come from. A named backend is the whole of them. Otherwise
one member opens, the formula is measured if that brings no answer, and a model gives the chances.
"""

import math
import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from portfolio.backends.execute import requested_settings, require_abilities, require_problem
from portfolio.backends.registry import get_backend
from portfolio.errors import UsageError
from portfolio.files import AnyPath
from portfolio.solving.member import (
    COMMAND,
    FALLBACK,
    FIRST_FINDER,
    MAXSAT_FALLBACK,
    Member,
    backend_of,
)
from portfolio.solving.planning.chances import Chances, only_fallback
from portfolio.solving.planning.planner import CoreUse, Planner
from portfolio.solving.runner import Observer, Runner

if TYPE_CHECKING:
    from portfolio.processes.jobs import AnyFormula
    from portfolio.solving.selector.selector import Selector
    from portfolio.solving.tuned_file import TunedSettings

# Each takes over if the one before it dies. Kissat takes no assumptions.
_FALLBACKS = (FALLBACK, *(Member(name, name, {}) for name in ("cadical", "vsids-glucose")))


class Needs(NamedTuple):
    assumptions: bool = False
    proof: str | None = None
    """Its format."""

    def are_met_by(self, member: Member) -> bool:
        if self.proof is not None:
            # A member that never says UNSAT has nothing to prove.
            backend = backend_of(member)
            return self.proof in backend.proof_formats or not backend.complete
        return not self.assumptions or backend_of(member).takes_assumptions

    def __str__(self) -> str:
        return "take assumptions" if self.proof is None else f"write a {self.proof.upper()} proof"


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
        self._observer, self._needs, self._members = observer, needs, members
        self._tuned = None if model is None else _tuned_settings(model, backend)
        self._model = None if self._tuned else model
        self._named: Member | None = None
        self._selector: Selector | None = None
        self._fallbacks = _FALLBACKS[1:] if needs.assumptions else _FALLBACKS
        self._opening, self._problem = self._fallbacks[0], "sat"
        self._planner: Planner | None = None
        first = get_backend(backend or self._opening.backend)
        abilities: dict[str, Any] = {"assumptions": needs.assumptions, "proof": bool(needs.proof)}
        abilities["proof_format"] = needs.proof or "drat"
        require_abilities(first, **abilities)
        if backend is not None:
            own = requested_settings(first, settings or {}, **abilities)
            tuned = self.tuned(Member(backend, backend, {})).settings
            given = {name: own[name] for name in settings or ()}
            self._named = Member(backend, backend, {**tuned, **given})

    @property
    def is_named(self) -> bool:
        return self._named is not None

    def prepare(self, problem: str) -> None:
        """Once the input has told SAT from MaxSAT."""
        self._problem = problem
        if self._named is not None:
            return require_problem(backend_of(self._named), problem)
        if self._tuned is not None:
            self._tuned.require_problem(problem)
        if problem == "maxsat":
            self._opening, self._fallbacks = (
                self.tuned(FIRST_FINDER),
                (self.tuned(MAXSAT_FALLBACK),),
            )
        if self._model is not None or self._members is not None:
            self._load()

    def tuned(self, member: Member) -> Member:
        """With the tuned settings in place of its backend's defaults."""
        tuned = (
            self._tuned and member.name == member.backend and self._tuned.of_backend(member.name)
        )
        if not tuned or not tuned.settings:
            return member
        # For SAT the fallback keeps its defaults, and so its name: the settings may not suit.
        return tuned._replace(name=member.name + "-tuned" * (self._problem == "sat"))

    def drive(self, runner: Runner, instance: "AnyFormula", unit: float) -> None:
        if self._named is not None:
            wide = self._named if backend_of(self._named).parallel else None
            return runner.follow(
                Planner(Chances.of_one(self._named), unit, None, CoreUse(wide=wide))
            )
        if self._problem == "sat" and runner.request.proof is None:
            from portfolio.backends.exchange.connection import Exchange

            runner.exchange = Exchange(runner.request.formula, 16 + 2 * runner.request.cores)
        lead = self._lead(unit)
        if lead is None or self._tuned is None:
            runner.follow(Planner(Chances.of_one(self._opening), unit), unit)
        else:
            runner.follow(Planner(lead, unit, self._fallbacks[0]), self._tuned.lead_seconds + unit)
        if runner.answer is not None:
            return
        if lead and self._tuned and len(self._tuned.members) == 1:
            chances = lead._replace(shares={self._fallbacks[0].name: 0.5})
        else:
            chances = self._selected(runner, instance, unit)
            chances = chances.mixed(lead, 0.5) if lead else chances
        self._follow_to_the_end(runner, chances, unit)

    def _lead(self, unit: float) -> Chances | None:
        """What tuned settings expect: their first member answers nine times in ten, typically in
        a quarter of `lead_seconds`. For MaxSAT they only replace the defaults."""
        if self._tuned is None or self._problem == "maxsat":
            return None
        backend = self._tuned.members[0].backend
        lead = self.tuned(Member(backend, backend, {}))
        if not self._needs.are_met_by(lead):
            self._observer.warn(f"{lead.name} is left out: it cannot {self._needs}")
            lead = self._fallbacks[0]
        self._opening = lead
        expected = Chances([lead], [[self._tuned.lead_seconds / 4 / unit]], [1.0])
        return expected.mixed(only_fallback(self._fallbacks[0]), 0.1)

    def _load(self) -> "Selector":
        from portfolio.solving.selector.selector import Selector

        self._selector = self._selector or Selector(self._model, self._members, self._problem)
        return self._selector

    def _selected(self, runner: Runner, instance: "AnyFormula", unit: float) -> Chances:
        runner.free_a_core()
        selector = self._load()
        chances = selector.chances(instance, unit, runner.compute)
        commands = [m.name for m in chances.members if m.backend == COMMAND and not m.own_backend]
        for name in commands:
            self._observer.warn(f"{name} is left out: name its command with --members")
        chances = chances.without(*commands).replaced(selector.fallback.name, self._fallbacks[0])
        for member in chances.members:
            if (tuned := self.tuned(member)) != member:
                chances = chances.with_member(tuned, chances.needs_of(member.name))
                if member.name not in (tuned.name, self._fallbacks[0].name):
                    chances = chances.without(member.name)
        if unable := [m.name for m in chances.members if not self._needs.are_met_by(m)]:
            self._observer.comment(f"left out, as they cannot {self._needs}: {', '.join(unable)}")
        return chances.without(*unable)

    def _follow_to_the_end(self, runner: Runner, chances: Chances, unit: float) -> None:
        request, holder, core_use = runner.request, self._fallbacks[0], None
        chances = chances.with_member(holder, chances.needs_of(holder.name))
        self._planner = Planner(chances, unit, holder)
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
        yield self._fallbacks[0]
        for member in self._fallbacks[1:]:
            # Having had little time, it may have been the first to go when memory ran short.
            runner.gone.discard(member.name)
            yield member
        yield from (
            m for m in chances.members if m.name not in runner.gone and backend_of(m).complete
        )

    def explanation(self) -> list[str]:
        if self._named is not None:
            return [f"{self._named.name} was asked for by name"]
        lines = []
        if self._tuned is not None and self._problem == "sat":
            name, seconds = self._opening.name, self._tuned.lead_seconds
            lines = [f"picked {name}: the tuned settings expect it within {seconds:g} s"]
        if self._selector is not None and self._planner is not None:
            lines += self._selector.explanation(self._planner)
        lines = lines or [f"picked {self._opening.name} for a brief first try, before any feature"]
        if self._tuned is not None and self._problem == "maxsat":
            changed = [member.backend for member in self._tuned.members if member.settings]
            lines += [f"where {name} runs, it has tuned settings" for name in changed]
        return lines


def _tuned_settings(path: AnyPath, backend: str | None) -> "TunedSettings | None":
    """None for a trained model, of which only the first line is read as yet."""
    from portfolio.solving.selector.model_file import require_model
    from portfolio.solving.tuned_file import is_tuned_file, read_tuned

    if backend is None and not is_tuned_file(path):
        require_model(path)
        return None
    if os.path.isfile(path) and not is_tuned_file(path):
        raise UsageError("a trained model picks the backends itself: give it without --backend")
    tuned = read_tuned(path)
    if backend is not None and tuned.of_backend(backend) is None:
        raise UsageError(f"{path} holds no settings for {backend}")
    return tuned
