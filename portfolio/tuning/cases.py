"""The formulas to tune on, split into a part for the search and a part for the verdict."""

from collections.abc import Container, Sequence
from pathlib import Path
from typing import NamedTuple

from portfolio.errors import InputError
from portfolio.formula.cnf import Formula
from portfolio.formula.reader import read_instance
from portfolio.formula.weighted import WeightedFormula
from portfolio.learning.callbacks import Warn
from portfolio.learning.runs.records import instance_key, problem_of
from portfolio.solving.maxsat.reduction import Reduction
from portfolio.solving.sources import Numbering

_LITERALS_IN_MEMORY = 50_000_000
_HELD_OUT_STRIDE = 3
_SEEDS_PER_PART = 1 << 20
_SEED_LIMIT = 1 << 31


class Problem(NamedTuple):
    key: str
    path: Path
    kept: Formula | Reduction | None

    @property
    def kind(self) -> str:
        return problem_of(self.key)

    @property
    def family(self) -> str:
        return self.path.absolute().parent.name

    def prepared(self) -> Formula | Reduction:
        if self.kept is not None:
            return self.kept
        return _prepared(read_instance(self.path, maxsat=self.kind == "maxsat"))


def _prepared(given: Formula | WeightedFormula) -> Formula | Reduction:
    return Reduction(given) if isinstance(given, WeightedFormula) else Numbering(given).formula


class Case(NamedTuple):
    problem: Problem
    seed: int


class Cases(NamedTuple):
    """An endless list: every formula with one seed, then every formula with the next."""

    problems: Sequence[Problem]
    first_seed: int

    def at(self, position: int) -> Case:
        lap, place = divmod(position, len(self.problems))
        return Case(self.problems[place], (self.first_seed + lap) % _SEED_LIMIT)


def read_problems(files: Sequence[Path], warn: Warn, maxsat: bool = False) -> list[Problem]:
    """The distinct formulas. Those that do not fit in memory are read again for each run."""
    problems: dict[str, Problem] = {}
    literals = 0
    for path in files:
        try:
            given = read_instance(path, maxsat=maxsat, warn=warn)
        except InputError as error:
            warn(f"skipped {error}")
            continue
        if (key := instance_key(given)) in problems:
            continue
        prepared = _prepared(given)
        if isinstance(prepared, Reduction) and not prepared.instance.soft.num_clauses:
            warn(f"skipped {path}: every solution costs the same")
            continue
        if isinstance(given, WeightedFormula):
            # A reduction keeps the input too, to check solutions against.
            literals += 2 * (given.hard.num_literals + given.soft.num_literals)
        else:
            literals += given.num_literals
        is_kept = literals <= _LITERALS_IN_MEMORY or not path.is_file()
        problems[key] = Problem(key, path, prepared if is_kept else None)
    if not problems:
        raise InputError("no formula could be read")
    return list(problems.values())


def split(problems: Sequence[Problem], seed: int) -> tuple[Cases, Cases]:
    """A third of each family is held out. Of a lone formula, only seeds can be."""
    ordered = sorted(problems, key=lambda each: (each.family, each.key))
    return split_off(problems, {each.key for each in ordered[1::_HELD_OUT_STRIDE]}, seed)


def split_off(
    problems: Sequence[Problem], held_out: Container[str], seed: int
) -> tuple[Cases, Cases]:
    """The cases for the search, and those of the formulas with the keys in `held_out`."""
    # The order of hashes mixes the families.
    ordered = sorted(problems, key=lambda problem: problem.key)
    searched = [problem for problem in ordered if problem.key not in held_out]
    tested = [problem for problem in ordered if problem.key in held_out] or searched
    first_seed = 1 + 2 * seed * _SEEDS_PER_PART
    return Cases(searched, first_seed), Cases(tested, first_seed + _SEEDS_PER_PART)
