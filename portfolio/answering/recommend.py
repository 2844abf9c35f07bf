"""Which members suit a user's formulas, and why, without solving any."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from portfolio.errors import InputError, UsageError
from portfolio.features.description import describe, groups_for
from portfolio.features.extract import extract
from portfolio.files import AnyPath, find_readable, path_list
from portfolio.formula.cnf import Formula
from portfolio.formula.reader import read_instance
from portfolio.solving.forecast import Forecast
from portfolio.solving.measure import literals_of, without_gaps
from portfolio.solving.member import Member, Needs
from portfolio.solving.planning.chances import first_try_seconds
from portfolio.solving.runner import Observer
from portfolio.solving.selector.explain import Choice
from portfolio.solving.selector.selector import consult
from portfolio.solving.selector.stored import OtherProblemError
from portfolio.solving.strategy import forecast_of
from portfolio.solving.tuned_forecast import TunedForecast

if TYPE_CHECKING:
    from portfolio.processes.jobs import AnyFormula


@dataclass(frozen=True)
class Recommendation:
    file: str
    reasons: list[str]
    ranking: list[dict[str, Any]]
    """Best first: `member`, `backend` and `settings` for every member of the model."""


def recommend(
    paths: AnyPath | Iterable[AnyPath],
    *,
    model: AnyPath | None = None,
    maxsat: bool = False,
    warn: Callable[[str], None] = lambda message: None,
) -> list[Recommendation]:
    """One for each formula in `paths`.

    A file that cannot be used is skipped with a warning. If all are, the first error is raised.
    """
    errors: list[InputError] = []

    def skip(error: InputError) -> None:
        errors.append(error)
        warn(f"skipped {error}")

    found = list(recommendations(path_list(paths), model, maxsat, warn, skip))
    if errors and not found:
        raise errors[0]
    return found


def recommendations(
    paths: Iterable[AnyPath],
    model: AnyPath | None,
    maxsat: bool,
    warn: Callable[[str], None],
    skip: Callable[[InputError], None],
) -> Iterator[Recommendation]:
    forecasts = {kind: forecast_of(Observer(), Needs(), model) for kind in ("sat", "maxsat")}
    for file in map(str, find_readable(paths, skip)):
        try:
            instance = read_instance(file, maxsat=maxsat, warn=warn)
        except InputError as error:
            skip(error)
            continue
        problem = "sat" if isinstance(instance, Formula) else "maxsat"
        # A fault in the model is no fault of one formula, and ends the call.
        try:
            forecasts[problem].prepare(problem)
            members, reasons = _advice(forecasts[problem], without_gaps(instance))
        except (OtherProblemError, UsageError) as error:
            skip(InputError(f"{file}: {error}"))
        except MemoryError:
            skip(InputError(f"{file}: measuring it takes more memory than there is"))
        else:
            ranking = [
                {"member": name, "backend": backend, "settings": dict(settings)}
                for name, backend, settings, _ in members
            ]
            yield Recommendation(file, reasons, ranking)


def _advice(forecast: Forecast, instance: "AnyFormula") -> tuple[list[Member], list[str]]:
    known = extract(instance, groups_for(instance))
    structure = describe(known.features)
    if isinstance(forecast, TunedForecast):
        why = "The tuned settings rank their members as they did in tuning, whatever the formula."
        return forecast.settings.members, [why, *structure]

    def measure(groups: Iterable[str]) -> dict[str, float | None]:
        return known.features | extract(instance, set(groups) - known.seconds.keys()).features

    model, unit = forecast.selector().model, first_try_seconds(literals_of(instance))
    chances, features, assessment = consult(model, measure, unit)
    choice = Choice(model, features, assessment, chances, unit)
    members, reasons = choice.ranking(), choice.reasons()
    if favourite := forecast.favourite(instance):
        reasons.append(
            f"With this model, `solve` starts {favourite[0].name} at once, before any measuring, "
            "since that was fastest on the formulas that you trained it on."
        )
    return members, reasons + structure
