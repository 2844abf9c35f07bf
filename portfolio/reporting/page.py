"""Runs every analysis, draws its figures, and writes the page."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from portfolio import __version__
from portfolio.backends.descriptions import describe
from portfolio.errors import UsageError
from portfolio.features.kinds import MODULAR
from portfolio.files import AnyPath, atomic_write, is_same_file, require_writable
from portfolio.learning.callbacks import Warn
from portfolio.processes import machine
from portfolio.reporting import runs as ties
from portfolio.reporting.analysis import (
    advice,
    branching,
    claims,
    families,
    members,
    method,
    phase,
    picks,
    rules,
    scored_families,
    scored_portfolio,
    selection,
    structure,
    tuning,
)
from portfolio.reporting.content import Analysis, Figure, Finding, NotEnoughDataError, Table
from portfolio.reporting.figures import branching as branching_figures
from portfolio.reporting.figures import families as family_figures
from portfolio.reporting.figures import members as member_figures
from portfolio.reporting.figures import pairs, plots
from portfolio.reporting.figures import phase as phase_figures
from portfolio.reporting.figures import rules as rule_figures
from portfolio.reporting.figures import scores as score_figures
from portfolio.reporting.figures import selection as selection_figures
from portfolio.reporting.figures import structure as structure_figures
from portfolio.reporting.palette import Palette, palette_of
from portfolio.reporting.runs import Runs, ScoredRuns
from portfolio.reporting.sources import Source, load
from portfolio.wording import capitalised, counted, listed

_A = TypeVar("_A", bound=Analysis)


@dataclass
class _Page:
    palette: Palette
    parts: dict[str, Analysis] = field(default_factory=dict)
    lacking: dict[str, str] = field(default_factory=dict)
    """For each part without enough data, what to collect."""
    tables: dict[str, Table] = field(default_factory=dict)
    figures: dict[str, Figure] = field(default_factory=dict)

    def add(
        self, name: str, analyse: Callable[[], _A], draw: Callable[[_A, Palette], dict[str, Figure]]
    ) -> _A | None:
        try:
            analysis = analyse()
        except NotEnoughDataError as error:
            self.lacking[name] = str(error)
            return None
        self.parts[name] = analysis
        self.tables |= {name: table for name, table in analysis.tables.items() if table.rows}
        self.figures |= draw(analysis, self.palette)
        return analysis


def report(
    *,
    data: AnyPath | None = None,
    aslib: AnyPath | None = None,
    out: AnyPath = "report.html",
    jobs: int | None = None,
    maxsat: bool = False,
    warn: Warn = lambda message: None,
) -> list[Finding]:
    """Writes the page on a store, an ASlib scenario or the shipped runs. Returns its findings.

    Where there are runs of both kinds of problem, `maxsat` picks those of MaxSAT.
    """
    cores = machine.checked_cores(jobs)
    if data is not None and is_same_file(out, data):
        raise UsageError("the report would replace the run store: give it another name")
    require_writable(out)
    source = load(data, aslib, maxsat)
    if source.caveat:
        warn(source.caveat)
    runs = source.runs
    page = _Page(palette_of(runs, source.phase, source.tuning))
    page.add("advice", lambda: advice.analyse(source), _no_figures)
    verdicts: list[claims.Claim] = []
    if isinstance(runs, ScoredRuns):
        _add_maxsat_parts(page, runs, cores)
    else:
        verdicts = _add_sat_parts(page, source, cores)
    page.add("method", lambda: method.analyse(source), _no_figures)
    with atomic_write(out) as file:
        file.write(_html(page, source, verdicts).encode(errors="backslashreplace"))
    findings = [finding for part in page.parts.values() for finding in part.findings]
    return [*findings, *(claim.as_finding() for claim in verdicts)]


def _no_figures(analysis: Analysis, palette: Palette) -> dict[str, Figure]:
    return {}


def _add_structure(page: _Page, runs: Runs) -> None:
    page.add("structure", lambda: structure.analyse(runs), structure_figures.draw)
    page.add("rules", lambda: rules.analyse(runs), rule_figures.draw)


def _add_maxsat_parts(page: _Page, runs: ScoredRuns, cores: int) -> None:
    page.add("families", lambda: scored_families.analyse(runs), family_figures.draw)
    _add_structure(page, runs)
    page.add("selection", lambda: scored_portfolio.analyse_selection(runs, cores), _no_figures)
    page.add("members", lambda: scored_portfolio.analyse_members(runs), score_figures.draw)


def _add_sat_parts(page: _Page, source: Source, cores: int) -> list[claims.Claim]:
    runs = source.runs
    page.add("families", lambda: families.analyse(runs), family_figures.draw)
    _add_structure(page, runs)
    page.add(
        "selection", lambda: selection.analyse(runs, source.folds, cores), selection_figures.draw
    )
    if page.add("members", lambda: members.analyse(runs), member_figures.draw):
        page.figures.setdefault("cactus", selection_figures.cactus(runs, page.palette))
    page.add("tuning", lambda: tuning.analyse(source.tuning), pairs.draw_tuned)
    study = page.add(
        "branching", lambda: branching.analyse(source.branching), branching_figures.draw
    )
    transition = page.add("phase", lambda: phase.analyse(source.phase), phase_figures.draw)
    return claims.analyse(runs, study, transition)


def _unbroken(text: str) -> Markup:
    """Keeps a name, a flag with its value, or a bound on one line. One that is too long for any
    line breaks after a slash or an underscore."""
    pieces = re.split(r"(--(?:backend|set) \S+|\bp [<=] \S+|≥ \S+|\S*[-/_]\S+)", text)
    for index in range(1, len(pieces), 2):
        parts = Markup("<wbr>").join(re.split(r"(?<=[/_])", pieces[index]))
        pieces[index] = Markup('<span class="name">{}</span>').format(parts)
    return Markup().join(pieces)


def _html(page: _Page, source: Source, verdicts: list[claims.Claim]) -> str:
    environment = Environment(
        loader=PackageLoader("portfolio.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        capitalised=capitalised, counted=counted, listed=listed, unbroken=_unbroken
    )
    for_scripts: dict[str, Any] = {
        "template": plots.TEMPLATE,
        "figures": {name: list(figure.views.values()) for name, figure in page.figures.items()},
        "tables": {name: table.as_csv() for name, table in page.tables.items()},
        "pair": pairs.times_of(source.runs, source.runs.by_par10),
        "source": source.name,
    }
    environment.globals.update(
        vars(page),
        source=source,
        claims=verdicts,
        for_scripts=for_scripts,
        plotly=get_plotlyjs(),
        version=__version__,
        tie=(ties.TIE_FACTOR, ties.TIE_SECONDS),
        modular=MODULAR,
        shift=picks.SHIFT_SECONDS,
        by_par10=[source.runs.names[member] for member in source.runs.by_par10],
        describe=describe,
        command_for=picks.command_for,
        far=claims.FAR_FROM_THRESHOLD,
    )
    return environment.get_template("page.html").render()
