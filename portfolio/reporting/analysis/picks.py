"""The member to use on a set of formulas, and what it gains over Kissat."""

import shlex
from typing import NamedTuple

import numpy as np

from portfolio.backends.descriptions import solve_flags
from portfolio.learning.runs.dataset import Flags, Floats
from portfolio.reporting.runs import TIE_FACTOR, Runs, ScoredRuns
from portfolio.reporting.statistics import Bounds, Duel, duel
from portfolio.solving.member import COMMAND, Member
from portfolio.wording import Span, counted, factor, p_text, score, spanned

SHIFT_SECONDS = 0.1
_FEWEST_TO_SPLIT = 3
_GAIN_TO_SPLIT = 1.5
_FEWEST_FOR_SECOND = 3
_SHARE_FOR_SECOND = 0.15
_NOTICEABLE = 1.05


class Pick(NamedTuple):
    runs: Runs
    case: str
    """When it applies, such as "if satisfiable"; empty for always."""
    rows: Flags
    member: int
    rival: int
    """The baseline, or the runner-up where the member is the baseline."""
    contest: Duel
    by_score: bool = False

    @property
    def name(self) -> str:
        return self.contest.first

    @property
    def size(self) -> int:
        return int(self.rows.sum())

    @property
    def is_doubtful(self) -> bool:
        """Whether its lead over the baseline may be chance."""
        return self.contest.winner != self.name and self.member != self.runs.baseline

    @property
    def command(self) -> str | None:
        return command_for(self.runs.data.members[self.member])

    @property
    def speedup(self) -> Span | None:
        return None if self.by_score or not self.contest.pairs else self.contest.ratios.median()

    @property
    def gain(self) -> str:
        rival = self.contest.second
        if self.member == self.rival:
            return "the only member"
        if self.speedup is None:
            assert isinstance(self.runs, ScoredRuns)
            own, other = (self.runs.mean_score(m, self.rows) for m in (self.member, self.rival))
            return f"score {spanned(own, score)}, against {spanned(other, score)} for {rival}"
        if self.member == self.runs.baseline:
            if self.contest.winner != self.name:
                return "no member is shown to be better overall"
            rival += ", the next best"
        is_open = self.speedup.high > TIE_FACTOR * self.speedup.low
        if self.speedup.low >= _NOTICEABLE:
            return f"{'at least ' * is_open}{factor(self.speedup.low)} times as fast as {rival}"
        if self.speedup.high <= 1 / _NOTICEABLE:
            return f"slower than {rival} on most, but better on the rest"
        if is_open:
            return f"faster than {rival} on {self.contest.wins} of them"
        return f"about as fast as {rival}"

    @property
    def record(self) -> str:
        """How many formulas each of the two finishes."""
        if self.by_score:
            assert isinstance(self.runs, ScoredRuns)
            verb, done = "has the best solution for", self.runs.scores.low == 1
        else:
            verb, done = "proves" if self.runs.is_maxsat else "solves", self.runs.data.solved
        own, other = (
            f"{'at least ' * bool((self.runs.unsettled & ~done)[self.rows, member].any())}"
            f"{done[self.rows, member].sum()}"
            for member in (self.member, self.rival)
        )
        text = f"{verb} {own}"
        return text if self.member == self.rival else f"{text}, and {self.contest.second} {other}"

    @property
    def second(self) -> str:
        """The member that is most often the fastest where this one is not, if that is common."""
        missed = self.rows & ~self.runs.near_best[:, self.member]
        counts = (self.runs.near_best & self.runs.data.solved)[missed].sum(axis=0)
        if self.by_score or counts.max() < max(_FEWEST_FOR_SECOND, _SHARE_FOR_SECOND * self.size):
            return ""
        return f"{self.runs.names[counts.argmax()]} is faster on {counts.max()} of them"

    @property
    def summary(self) -> str:
        return f"Of {counted(self.size, 'formula')}, {self.name} {self.record}."

    @property
    def evidence(self) -> str:
        contest, text = self.contest, self.summary
        if self.member == self.rival:
            return text
        if not self.by_score:
            return f"{text} {contest.evidence()}"
        return (
            f"{text} {self.name} scores higher on {contest.wins} and lower on "
            f"{contest.losses or 'none'}, {p_text(contest.p)}."
        )


def command_for(member: Member) -> str | None:
    """None for a solver that Portfolio cannot start by name."""
    if member.backend in ("", COMMAND):
        return None
    return shlex.join(["portfolio", "solve", "FILE", *solve_flags(member.backend, member.settings)])


def picks_for(runs: Runs, rows: Flags) -> list[Pick]:
    """One, or one for each of two cases that suit different members. None without any answer."""
    if isinstance(runs, ScoredRuns):
        return _finder_and_prover(runs, rows)
    if not runs.data.solved[rows].any():
        return []
    costs = _costs(runs)
    refuters = runs.complete & runs.data.solved[rows].any(axis=0)
    whole = _fastest(runs, "", rows, np.where(refuters, costs, np.inf) if refuters.any() else costs)
    answers = {"if satisfiable": runs.said_sat, "if unsatisfiable": runs.said_unsat}
    cases = {case: own for case, said in answers.items() if (own := rows & said.any(axis=1)).any()}
    parts = [_fastest(runs, case, own, costs) for case, own in cases.items()]
    if len(parts) == 1 and not runs.complete[parts[0].member]:
        return parts
    # Users seldom know the answer beforehand, so it is asked for only where it gains much.
    pays = any(
        part.size >= _FEWEST_TO_SPLIT
        and (costs[part.rows, whole.member] - costs[part.rows, part.member]).mean()
        >= np.log(_GAIN_TO_SPLIT)
        for part in parts
    )
    return parts if pays and {part.member for part in parts} != {whole.member} else [whole]


def _costs(runs: Runs) -> Floats:
    """Members are ranked by the shifted geometric mean of their times: the mean of these.

    An unfinished run counts as twice the cutoff. The plain mean, PAR2, would favour the baseline,
    whose runs alone are never stopped early: one stopped run would outweigh a tenfold gain on
    dozens of formulas. The shift keeps milliseconds from outweighing an unsolved formula.
    """
    costs: Floats = np.log(runs.par2.high + SHIFT_SECONDS)
    return costs


def _fastest(runs: Runs, case: str, rows: Flags, costs: Floats) -> Pick:
    member, rival = _and_rival(runs, costs[rows].sum(axis=0).argsort(kind="stable").tolist())
    contest, solved = runs.duel(member, rival, rows), runs.data.solved[rows].sum(axis=0)
    # Nobody should leave the baseline for a small gain that may be chance.
    is_slight = contest.ratios.median().low < TIE_FACTOR and solved[member] <= solved[rival]
    if rival == runs.baseline and is_slight and contest.winner != contest.first:
        member, rival = rival, member
    return Pick(runs, case, rows, member, rival, runs.duel(member, rival, rows))


def _and_rival(runs: Runs, ranking: list[int]) -> tuple[int, int]:
    return ranking[0], runs.baseline if ranking[0] != runs.baseline else ranking[:2][-1]


def _finder_and_prover(runs: ScoredRuns, rows: Flags) -> list[Pick]:
    if not runs.scores.low[rows].any():
        return []
    member, rival = _and_rival(runs, runs.ranking(rows))
    # A duel takes positive costs, and its test only their order.
    costs = Bounds(2 - runs.scores.high[rows], 2 - runs.scores.low[rows])
    contest = duel(runs.names[member], costs[:, member], runs.names[rival], costs[:, rival])
    finder = Pick(runs, "to find good solutions", rows, member, rival, contest, by_score=True)
    if not runs.data.solved[rows].any():
        return [finder]
    prover = _fastest(runs, "to prove the optimum", rows, _costs(runs))
    proves_all = runs.data.solved[rows, prover.member].all()
    return [prover._replace(case="")] if proves_all else [finder, prover]
