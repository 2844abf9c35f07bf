"""What a trained model expects of a formula, in stages.

Measuring a formula and weighing the members costs about as much as a short run. So one member opens
alone, for as long as that cannot pay. Knowing nothing, this is the fallback for a first try. A
model that was trained on a user's formulas may know a better member, and a longer time.
"""

import math
import sys
import time
from collections.abc import Iterator

from portfolio.backends.interface import Backend
from portfolio.files import AnyPath
from portfolio.formula.cnf import Formula
from portfolio.hints import TYPE_CHECKING
from portfolio.solving.member import (
    COMMAND,
    FALLBACK,
    FIRST_FINDER,
    MAXSAT_FALLBACK,
    Member,
    Needs,
)
from portfolio.solving.planning.chances import Chances
from portfolio.solving.runner import Observer, Runner

if TYPE_CHECKING:
    from portfolio.processes.jobs import AnyFormula
    from portfolio.solving.selector.selector import Selector
    from portfolio.solving.selector.stored import StoredModel

Stage = tuple[Chances, float]
"""And the seconds for which they hold, which are infinite in the last stage."""

CONSULTING_SECONDS = 0.04
"""What a process of its own spends on imports, the model and planning if it has to measure."""

# Each takes over if the one before it dies. Kissat takes no assumptions.
_FALLBACKS = (FALLBACK, *(Member(name, name, {}) for name in ("cadical", "vsids-glucose")))
# After so many first tries, about half a second, idle cores cost more than starting members does.
_IDLE_TRIES = 32
# A member that gets less than one part in so many of a core is taken to be waiting for something.
_MOST_LOAD = 8
_SHORTEST_WAIT = 0.005


class Forecast:
    """Without a path, of the shipped model."""

    def __init__(
        self, observer: Observer, needs: Needs, path: AnyPath | None, members: AnyPath | None
    ) -> None:
        self.problem = "sat"
        self.fallbacks = _FALLBACKS[1:] if needs.assumptions else _FALLBACKS
        self._observer, self._needs, self._path, self._members = observer, needs, path, members
        self._commands: dict[str, Backend] | None = None
        self._stored: StoredModel | None = None
        self._selector: Selector | None = None
        self._opened: tuple[Member, float] | None = None
        self._selection: tuple[Chances, float] | None = None

    def prepare(self, problem: str) -> None:
        self.problem = problem
        if problem == "maxsat":
            self.fallbacks = (self.tuned(MAXSAT_FALLBACK),)
        if self._path is not None and self._stored is None:
            from portfolio.solving.selector.stored import StoredModel

            self._stored = StoredModel(self._path, problem)
            self._stored.require_backends()
        if self._members is not None and self._commands is None:
            self._commands = _commands_in(self._members)
        # An opening often settles the formula, so the rest of its model waits until it is needed.
        if self._stored and not self._stored.opening:
            self.selector()

    def tuned(self, member: Member) -> Member:
        """With any tuned settings in place of its backend's defaults."""
        return member

    def selector(self) -> "Selector":
        from portfolio.solving.selector.selector import Selector

        self._selector = self._selector or Selector(self._stored, self.problem)
        return self._selector

    def favourite(self, instance: "AnyFormula") -> tuple[Member, float] | None:
        """A member that is expected to answer within these seconds, before any feature is known."""
        stored = self._stored
        if not (stored and stored.opening and isinstance(instance, Formula)):
            return None
        member = self._runnable(stored.members[stored.opening.member])
        if member and stored.opening.suits(instance.num_literals, instance.num_clauses):
            return (member, stored.opening.seconds) if self._needs.are_met_by(member) else None
        return None

    def _runnable(self, member: Member) -> Member | None:
        """None for a user's own solver, unless the members file says what it runs."""
        if member.backend != COMMAND:
            return member
        backend = (self._commands or {}).get(member.name)
        return member._replace(own_backend=backend) if backend else None

    def stages(self, runner: Runner, instance: "AnyFormula", unit: float) -> Iterator[Stage]:
        """Each is asked for only once the one before it has brought no answer."""
        self._opened = self.favourite(instance)
        if self._opened:
            yield from self._alone(runner, *self._opened, unit)
        elif self.problem == "sat" and not _is_selector_imported():
            # Loading it is then part of the price of measuring, so the try lasts that much longer.
            yield from self._alone(runner, self._first_try(), unit + CONSULTING_SECONDS, unit)
        else:
            yield Chances.of_one(self._first_try()), unit
        yield self._selected(runner, instance, unit), math.inf

    def _first_try(self) -> Member:
        return self.fallbacks[0] if self.problem == "sat" else self.tuned(FIRST_FINDER)

    def _alone(
        self, runner: Runner, member: Member, seconds: float, unit: float
    ) -> Iterator[Stage]:
        """The seconds are processor time, as in training, so a busy machine cuts nothing short."""
        if runner.request.cores > 1:
            seconds = min(seconds, _IDLE_TRIES * unit)
        left = seconds = max(seconds, unit)
        end = time.monotonic() + min(_MOST_LOAD * seconds, runner.seconds_left() / 2)
        while left > 0 and member.name not in runner.gone and time.monotonic() < end:
            yield Chances.of_one(member), min(max(left, _SHORTEST_WAIT), end - time.monotonic())
            worker = runner.workers.get(member.name)
            left = seconds - worker.cpu_seconds if worker and not worker.finished else 0

    def _selected(self, runner: Runner, instance: "AnyFormula", unit: float) -> Chances:
        runner.free_a_core()
        selector, fallback = self.selector(), self.fallbacks[0]
        chances = selector.chances(instance, unit, runner.compute)
        for member in chances.members:
            if (runnable := self._runnable(member)) is None:
                self._observer.warn(f"{member.name} is left out: name its command with --members")
                chances = chances.without(member.name)
            elif runnable is not member:
                chances = chances.replaced(member.name, runnable)
        chances = chances.replaced(selector.fallback.name, fallback)
        for member in chances.members:
            if (tuned := self.tuned(member)) != member:
                chances = chances.with_member(tuned, chances.needs_of(member.name))
                if member.name not in (tuned.name, fallback.name):
                    chances = chances.without(member.name)
        if unable := [m.name for m in chances.members if not self._needs.are_met_by(m)]:
            self._observer.comment(f"left out, as they cannot {self._needs}: {', '.join(unable)}")
        self._selection = chances.without(*unable), unit
        return self._selection[0]

    def _why_favourite(self, member: Member, seconds: float) -> str:
        return (
            f"The model picked {member.name} to start at once and run for up to {seconds:.3g} s "
            "before any measuring, which was fastest on the formulas that you trained it on."
        )

    def explanation(self) -> list[str]:
        lines = [self._why_favourite(*self._opened)] if self._opened else []
        if self._selector and self._selector.grounds and self._selection:
            from portfolio.solving.selector.explain import Choice

            choice = Choice(self._selector.model, *self._selector.grounds, *self._selection)
            lines += [*choice.reasons(), choice.schedule(self.fallbacks[0])]
        name = self._first_try().name
        return lines or [f"Portfolio picked {name} for a brief first try, before measuring."]


def _is_selector_imported() -> bool:
    return "portfolio.solving.selector.selector" in sys.modules


def _commands_in(path: AnyPath) -> dict[str, Backend]:
    from portfolio.solving.members_file import read_members
    from portfolio.solving.selector.stored import is_tuned_file

    if is_tuned_file(path):
        from portfolio.solving.tuned_file import read_tuned

        read_tuned(path)  # It holds no command, but a fault in it should show.
        return {}
    return {each.name: backend for each, backend in read_members(path) if each.backend == COMMAND}
