"""Four claims from the literature, each split into parts that the data can bear out or not."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from portfolio.learning.runs.dataset import Flags
from portfolio.reporting.analysis.branching import COVARIATES, HOW_TO_COLLECT, Branching, arm
from portfolio.reporting.analysis.phase import Phase
from portfolio.reporting.content import Finding, Untested
from portfolio.reporting.runs import Runs
from portfolio.reporting.statistics import FEWEST_PAIRS, SIGNIFICANCE, corrected
from portfolio.reporting.traits import feature, is_application_like, is_uniform_random
from portfolio.wording import counted, listed, p_text, signed, spanned

HOLDS, CONTRADICTED, NOT_SHOWN, UNTESTED = "holds", "contradicted", "not shown", "untested"
FAR_FROM_THRESHOLD = 0.2
_NEAR_PEAK = 0.05
_THRESHOLD = 4.26


class Part(NamedTuple):
    text: str
    outcome: str
    evidence: str


class Claim(NamedTuple):
    text: str
    parts: list[Part]

    @property
    def verdict(self) -> str:
        outcomes = {part.outcome for part in self.parts}
        if HOLDS in outcomes:
            return "supported" if len(outcomes) == 1 else "partly supported"
        if CONTRADICTED in outcomes:
            return "not supported"
        return "inconclusive" if NOT_SHOWN in outcomes else "not enough data"

    @property
    def tested(self) -> list[Part]:
        return [part for part in self.parts if part.outcome != UNTESTED]

    @property
    def untested(self) -> list[Part]:
        return [part for part in self.parts if part.outcome == UNTESTED]

    def as_finding(self) -> Finding:
        text, parts = f"{self.verdict.capitalize()}: {self.text}", self.tested or self.parts
        evidence = " ".join(f"{part.text}: {part.outcome}. {part.evidence}" for part in parts)
        if not self.tested:
            return Untested(text, evidence)
        return Finding(text, evidence + " The rest is untested." * bool(self.untested))


class _Bet(NamedTuple):
    text: str
    favourite: str
    rival: str
    rows: Flags


def analyse(runs: Runs, branching: Branching | None, phase: Phase | None) -> list[Claim]:
    return [
        Claim(
            "How VSIDS and DLIS compare, with and without restarts, depends on density, mean "
            "clause length and variable count.",
            list(_dependence(branching)),
        ),
        Claim(
            "DLIS does best on random formulas far from the threshold, VSIDS on applications.",
            _home_grounds(branching.runs, arm("dlis", "luby"), arm("vsids", "glucose"))
            if branching
            else _home_grounds(runs, "dlis-luby", "vsids-glucose"),
        ),
        Claim(
            "WalkSAT and survey propagation win on satisfiable random formulas and fail on "
            "industrial ones.",
            _local_search(runs),
        ),
        Claim(f"Random 3-SAT is hardest near {_THRESHOLD} clauses a variable.", [_hardest(phase)]),
    ]


def _dependence(branching: Branching | None) -> Iterable[Part]:
    if branching is None:
        yield Part("All three", UNTESTED, HOW_TO_COLLECT)
        return
    for trait in COVARIATES:
        found = [each for each in branching.ratio_correlations if each.trait == trait]
        text = f"It depends on {trait.label}"
        if not found:
            yield Part(text, UNTESTED, f"Add formulas that differ in {trait.label} to the study.")
            continue
        best = min(found, key=lambda each: each.p)
        significant = sum(each.p < SIGNIFICANCE for each in found)
        yield Part(
            text,
            HOLDS if significant else NOT_SHOWN,
            f"A trend shows in {significant or 'none'} of {counted(len(found), 'test')}. The "
            f"clearest is in the time of {best.subject}, on {best.family}: rank correlation "
            f"{signed(best.coefficient)} on {counted(best.formulas, 'formula')}, {p_text(best.p)}.",
        )


def _home_grounds(runs: Runs, dlis: str, vsids: str) -> list[Part]:
    random, ratio = is_uniform_random(runs), feature(runs.data, "threshold_ratio")
    below, above = ratio < 1 - FAR_FROM_THRESHOLD, ratio > 1 + FAR_FROM_THRESHOLD
    bets = [
        _Bet("DLIS wins on random formulas far below the threshold", dlis, vsids, random & below),
        _Bet("DLIS wins on random formulas far above the threshold", dlis, vsids, random & above),
        _Bet(
            "VSIDS wins on application-like formulas", vsids, dlis, is_application_like(runs.data)
        ),
    ]
    return _settled(runs, bets)


def _local_search(runs: Runs) -> list[Part]:
    """Only satisfiable formulas count: failing on the others is no news."""
    satisfiable = runs.said_sat.any(axis=1)
    random = satisfiable & is_uniform_random(runs)
    applications = satisfiable & is_application_like(runs.data)
    bets = []
    for name in ("walksat", "sp"):
        bets += [
            _Bet(f"{name} wins on satisfiable random formulas", name, "kissat", random),
            _Bet(
                f"{name} loses on satisfiable application-like ones", "kissat", name, applications
            ),
        ]
    return _settled(runs, bets)


def _settled(runs: Runs, bets: Sequence[_Bet]) -> list[Part]:
    if absent := sorted({name for bet in bets for name in bet[1:3]} - set(runs.names)):
        advice = (
            f"It takes runs of {listed(absent)}, which `portfolio collect --study phase` makes."
        )
        return [Part("Every part", UNTESTED, advice)]
    column = runs.names.index
    duels = corrected([runs.duel(column(b.favourite), column(b.rival), b.rows) for b in bets])
    parts = []
    for bet, duel in zip(bets, duels, strict=True):
        if (decided := duel.wins + duel.losses) < FEWEST_PAIRS:
            advice = f"Collect {FEWEST_PAIRS} or more such formulas: these runs have {decided}."
            parts.append(Part(bet.text, UNTESTED, advice))
        else:
            outcome = {bet.favourite: HOLDS, bet.rival: CONTRADICTED, None: NOT_SHOWN}[duel.winner]
            parts.append(Part(bet.text, outcome, duel.evidence()))
    return parts


def _hardest(phase: Phase | None) -> Part:
    text = f"The peak lies within {_NEAR_PEAK:.0%} of it"
    low, high = _THRESHOLD * (1 - _NEAR_PEAK), _THRESHOLD * (1 + _NEAR_PEAK)
    ratios = [step.ratio for step in phase.steps] if phase else []
    spans_it = any(low <= ratio <= high for ratio in ratios) and ratios[0] < low < high < ratios[-1]
    if phase is None or phase.peak is None or not spans_it:
        advice = "Run `portfolio collect --study phase` on ratios below, near and above it."
        return Part(text, UNTESTED, advice)
    value, interval = phase.peak
    if interval.high < low or interval.low > high:
        outcome = CONTRADICTED
    else:
        is_inside = ratios[0] < interval.low and interval.high < ratios[-1]
        outcome = HOLDS if low <= value <= high and is_inside else NOT_SHOWN
    formulas = counted(sum(len(step.rows) for step in phase.steps), "formula")
    evidence = f"On {formulas} it is at {value:g} (95% interval {spanned(interval)})."
    return Part(text, outcome, evidence)
