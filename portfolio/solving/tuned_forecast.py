"""What tuned settings expect of a formula. Where they say nothing, the shipped model speaks."""

import math
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from portfolio.files import AnyPath
from portfolio.solving.forecast import Forecast, Stage
from portfolio.solving.member import Member, Needs
from portfolio.solving.planning.chances import Chances, only_fallback
from portfolio.solving.runner import Observer, Runner
from portfolio.solving.tuned_file import TunedSettings

if TYPE_CHECKING:
    from portfolio.processes.jobs import AnyFormula

# The file does not say which formulas it suits, so the fallback cannot be kept waiting for long.
_LONGEST_ALONE = 2.0


class TunedForecast(Forecast):
    """For SAT the first member leads: it answers nine times in ten, typically in a quarter of
    `lead_seconds`. For MaxSAT the settings only replace the defaults."""

    def __init__(
        self, observer: Observer, needs: Needs, settings: TunedSettings, members: AnyPath | None
    ) -> None:
        super().__init__(observer, needs, None, members)
        self.settings = settings

    def prepare(self, problem: str) -> None:
        self.settings.require_problem(problem)
        super().prepare(problem)

    def tuned(self, member: Member) -> Member:
        tuned = self.settings.of_backend(member.name) if member.name == member.backend else None
        if not tuned or not tuned.settings:
            return member
        # For SAT the fallback keeps its defaults, and so its name: the settings may not suit.
        return tuned._replace(name=member.name + "-tuned" * (self.problem == "sat"))

    def favourite(self, instance: "AnyFormula") -> tuple[Member, float] | None:
        if self.problem == "maxsat":
            return None
        backend = self.settings.members[0].backend
        lead = self.tuned(Member(backend, backend, {}))
        if not self._needs.are_met_by(lead):
            self._observer.warn(f"{lead.name} is left out: it cannot {self._needs}")
            lead = self.fallbacks[0]
        return lead, self.settings.lead_seconds

    def stages(self, runner: Runner, instance: "AnyFormula", unit: float) -> Iterator[Stage]:
        self._opened = self.favourite(instance)
        if self._opened is None:
            yield from super().stages(runner, instance, unit)
            return
        (lead, seconds), fallback = self._opened, self.fallbacks[0]
        end = time.monotonic() + seconds
        yield from self._alone(runner, lead, min(seconds, _LONGEST_ALONE), unit)
        expected = Chances([lead], [[seconds / 4 / unit]], [1.0])
        expected = expected.mixed(only_fallback(fallback), 0.1)
        yield expected, end - time.monotonic()
        if len(self.settings.members) == 1:
            yield expected._replace(shares={fallback.name: 0.5}), math.inf
        else:
            yield self._selected(runner, instance, unit).mixed(expected, 0.5), math.inf

    def _why_favourite(self, member: Member, seconds: float) -> str:
        return (
            f"The tuned settings picked {member.name} to start at once, "
            f"and expect its answer within {seconds:g} s."
        )

    def explanation(self) -> list[str]:
        changed = [m.backend for m in self.settings.members if m.settings and not self._opened]
        notes = [f"Where {name} runs, it has tuned settings." for name in changed]
        return super().explanation() + notes
