"""Which settings to race next.

A few hundred noisy trials cannot map forty dimensions, and most of such a space is far worse than
the defaults. So the backend's known configurations go first, and most of the time is then spent
near the incumbent: on single changes, the heuristic choices first, and on a few parameters at a
time from optuna's TPE sampler. Leaps come in between. Capping makes a bad one cheap, and a good one
gathers many small gains in one race.
"""

import random
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import optuna
from optuna.distributions import BaseDistribution
from optuna.trial import TrialState

from portfolio.backends.parameters import Value
from portfolio.learning.runs.members import DEFAULT_MEMBERS
from portfolio.tuning.race import LOST, WON, Terms
from portfolio.tuning.space import Changes, Space
from portfolio.tuning.study import Attempt, as_trial

_SWEEP_STEP = 0.25
_NUDGE_STEP = 0.12
_FREED_COUNTS = (1, 1, 2, 2, 3, 4)
_SWEEP_SHARE, _LATE_SWEEP_SHARE = 0.7, 0.25
_MERGE_SHARE = 0.25
_FIRST_LEAP_SHARE, _LEAST_LEAP_SHARE = 0.6, 0.15
_LEAP_DECAY = 0.98
_LEAP_REACHES = (0.3, 0.6, 1.0)
_HARMFUL_RATIO = 1.4
_DOUBT_SHARE = 0.3
_WHOLE_SAMPLE_SHARE = 0.05
_MOST_MERGED = 3
_MOST_DRAWS = 50
_PROVEN_WEIGHT = 3
_RACES_WITHOUT_EFFECT = 2
"""One for each direction: a limit may be idle when raised, and bite when lowered."""

_USUAL = Terms()
_LENIENT = Terms(slack=2 * _USUAL.slack)
"""For the few proposals whose loss by bad luck would be dear."""
_DRAW_SUFFICES = Terms(aim=1.0, needed=1.02)

_Key = frozenset[tuple[str, Value]]


class Proposal(NamedTuple):
    settings: Changes
    terms: Terms = _USUAL


class Proposer:
    def __init__(self, space: Space, seed: int, leaps_are_cheap: bool = True) -> None:
        self._space, self._random = space, random.Random(seed)
        self._listing = space.listing()
        sampler = optuna.samplers.TPESampler(
            seed=self._random.getrandbits(32), multivariate=False, constant_liar=False
        )
        self._model = optuna.create_study(sampler=sampler)
        self._raced: Counter[_Key] = Counter()
        self._moves: Counter[_Key] = Counter()
        self._proven: Counter[str] = Counter()
        self._near_misses: list[Changes] = []
        self._known = _known_configurations(space)
        self._overtaken: list[Changes] = []
        self._doubts: list[str] = []
        self._harmful: set[tuple[str, Value]] = set()
        self._without_effect: Counter[str] = Counter()
        self._leap_share = _FIRST_LEAP_SHARE if leaps_are_cheap else _LEAST_LEAP_SHARE

    def note_start(self, settings: Changes, move: Changes) -> None:
        self._raced[_key(settings)] += 1
        self._moves[_key(move)] += 1

    def note_finish(self, attempt: Attempt) -> None:
        # TPE would rank every pruned trial below the worst former incumbent; estimates do better.
        self._model.add_trial(as_trial(attempt, self._space, TrialState.COMPLETE))
        if attempt.result == LOST and attempt.ratio < _USUAL.needed:
            self._near_misses.append(attempt.move)
        if len(attempt.move) == 1 and attempt.ratio > _HARMFUL_RATIO:
            self._harmful.update(attempt.move.items())
        if attempt.result == WON:
            self._without_effect.clear()
            if len(attempt.move) <= max(_FREED_COUNTS):
                self._proven.update(attempt.move.keys())
            # Of several changes at once, some usually did nothing.
            if len(attempt.move) > 1:
                self._doubts = list(dict.fromkeys([*self._doubts, *attempt.move]))

    def note_no_effect(self, move: Changes) -> None:
        """For a move whose runs took the very same steps as the incumbent's.

        A table cannot say that `rule=auto` ignores the weighting parameters on these formulas, or
        that they have no gates to merge. Racing such a parameter costs whole runs and shows only
        timing noise, so it rests until the incumbent changes.
        """
        self._without_effect.update(move.keys())

    def try_again(self, move: Changes) -> None:
        """For a move that beat an incumbent which was replaced meanwhile."""
        self._overtaken.append(move)

    def propose(self, incumbent: Changes) -> Proposal | None:
        """None once the space is used up."""
        if self._listing is not None:
            left = [settings for settings in self._listing if not self._raced[_key(settings)]]
            left.sort(key=lambda settings: len(self._space.difference(incumbent, settings)))
            return Proposal(left[0], _LENIENT) if left else None
        for move, terms in self._interjections():
            if self._is_new(settings := self._moved(incumbent, move)):
                return Proposal(settings, terms)
        if (single := self._single_change(incumbent)) is not None:
            return single
        for _ in range(_MOST_DRAWS):
            if self._is_new(settings := self._moved(incumbent, self._draw(incumbent))):
                return Proposal(settings)
        return None

    def _interjections(self) -> Iterator[tuple[Changes, Terms]]:
        while self._known:
            if not self._moves[_key(move := self._known.pop(0))]:
                yield move, _LENIENT
        while self._overtaken:
            yield self._overtaken.pop(), _USUAL
        if self._random.random() < self._leap_share:
            self._leap_share = max(_LEAP_DECAY * self._leap_share, _LEAST_LEAP_SHARE)
            yield self._leap(), _USUAL
        if self._random.random() < _DOUBT_SHARE:
            while self._doubts:
                name = self._doubts.pop()
                yield {name: self._space.value({}, name)}, _DRAW_SUFFICES

    def _leap(self) -> Changes:
        """Random values for many parameters, but none that did harm as a single change."""
        reach = self._random.choice(_LEAP_REACHES)
        names = [name for name in self._space.parameters if self._random.random() < reach]
        drawn = [(name, self._space.at(name, self._random.random())) for name in names]
        return dict(change for change in drawn if change not in self._harmful)

    def _is_new(self, settings: Changes) -> bool:
        return not self._raced[_key(settings)]

    def _moved(self, incumbent: Changes, move: Changes) -> Changes:
        return self._space.canonical({**incumbent, **move})

    def _effective(self, incumbent: Changes) -> list[str]:
        names = self._space.active(incumbent)
        return [n for n in names if self._without_effect[n] < _RACES_WITHOUT_EFFECT] or names

    def _is_choice(self, name: str) -> bool:
        return len(self._space.options(name)) > 2 or bool(self._space.parameters[name].choices)

    def _neighbours(self, incumbent: Changes) -> Iterator[tuple[str, Value]]:
        space = self._space
        for name in self._effective(incumbent):
            values = space.options(name) or [
                space.shifted(incumbent, name, step) for step in (_SWEEP_STEP, -_SWEEP_STEP)
            ]
            values = [*values, space.value({}, name)]
            yield from ((name, value) for value in values if value != space.value(incumbent, name))

    def _single_change(self, incumbent: Changes) -> Proposal | None:
        """The least tried change of one parameter, if it is the turn of such a change."""

        def rank(change: tuple[str, Value]) -> tuple[int, int, bool, bool]:
            name, value = change
            raced = self._raced[_key(self._moved(incumbent, {name: value}))]
            tried = self._moves[frozenset([change])]
            return raced, tried, not self._is_choice(name), not self._proven[name]

        name, value = change = min(self._neighbours(incumbent), key=rank)
        raced, tried, _, _ = rank(change)
        settings = self._moved(incumbent, {name: value})
        if self._is_choice(name) and not raced and not tried:
            return Proposal(settings, _LENIENT)
        if raced > 1 or self._random.random() > (_LATE_SWEEP_SHARE if tried else _SWEEP_SHARE):
            return None
        return Proposal(settings, _LENIENT if raced else _USUAL)

    def _draw(self, incumbent: Changes) -> Changes:
        chance = self._random.random()
        if chance < _WHOLE_SAMPLE_SHARE:
            return self._sampled(incumbent, self._effective(incumbent))
        if chance > 1 - _MERGE_SHARE and self._near_misses:
            # Gains too small to show alone may show together.
            moves = self._random.choices(self._near_misses, k=_MOST_MERGED)
            return {name: value for move in moves for name, value in move.items()}
        names = self._effective(incumbent)
        weights = [1 + self._is_choice(n) + _PROVEN_WEIGHT * bool(self._proven[n]) for n in names]
        freed = self._random.choices(names, weights, k=self._random.choice(_FREED_COUNTS))
        if self._random.getrandbits(1):
            return self._sampled(incumbent, freed)
        return {name: self._nudged(incumbent, name) for name in freed}

    def _nudged(self, incumbent: Changes, name: str) -> Value:
        if options := self._space.options(name):
            return self._random.choice(options)
        return self._space.shifted(incumbent, name, self._random.gauss(0, _NUDGE_STEP))

    def _sampled(self, incumbent: Changes, names: Iterable[str]) -> Changes:
        """TPE's values for these parameters, and for those that the values bring into effect."""
        space, move = self._space, self._ask(names)
        before = set(space.active(incumbent))
        woken = [name for name in space.active({**incumbent, **move}) if name not in before]
        return move | self._ask(woken)

    def _ask(self, names: Iterable[str]) -> dict[str, Value]:
        wanted: dict[str, BaseDistribution] = {n: self._space.distributions[n] for n in names}
        if not wanted:
            return {}
        trial = self._model.ask(wanted)
        # The sampler ignores failed trials. It hears of the whole settings when their race ends.
        self._model.tell(trial, state=TrialState.FAIL)
        return trial.params


def _known_configurations(space: Space) -> list[Changes]:
    """Those of the backend's copies on spare cores, and of the default members that use it."""
    copies = space.backend.variations
    # What all copies have in common only keeps them from repeating the original's work.
    known: list[Changes] = [
        {name: value for name, value in copy.items() if any(c.get(name) != value for c in copies)}
        for copy in copies
    ]
    known += [each.settings for each in DEFAULT_MEMBERS if each.backend == space.backend.name]
    return [settings for settings in map(space.canonical, known) if settings]


def _key(settings: Changes) -> _Key:
    return frozenset(settings.items())
