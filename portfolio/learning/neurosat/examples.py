"""The formulas to learn from, each with a model if it has one. Nothing here needs PyTorch."""

import zlib
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio.backends.parts.incremental.interface import IncrementalSolver, new_solver
from portfolio.errors import InputError
from portfolio.files import AnyPath, find_instances
from portfolio.formula.cnf import Formula, literal_view, offset_view
from portfolio.formula.normalize import has_empty_clause, normalized, renumbered
from portfolio.formula.reader import read_instance
from portfolio.generators.crafted import coloring
from portfolio.generators.random_formulas import uniform_ksat
from portfolio.generators.sampling import Random
from portfolio.generators.sr import sr_pair

Indices = NDArray[np.int64]

_SR_PAIRS, _OTHERS = 6000, 3000
_KSAT_THRESHOLDS_AND_SIZES = {2: (1.5, 100), 3: (4.3, 60), 4: (9.9, 30), 5: (21.1, 18)}
_COLORING_THRESHOLDS = {3: 3.7, 4: 6.0}
"""The mean degree at which about half of such small graphs can be coloured."""
_FIRST_SEED = 2**31
"""Above every seed that `generate` takes, so that all its formulas are new to the network."""
_MOST_LITERALS = 1_000_000
_CONFLICTS_TO_DECIDE = 100_000
_CONFLICTS_FOR_A_NEAR_MODEL = 300


class Example:
    """A formula as a graph. Variable v is the nodes 2v - 2 and, negated, 2v - 1."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        signed = np.array(literal_view(formula), np.int64)
        self.literals: Indices = 2 * (abs(signed) - 1) + (signed < 0)
        """Those of each clause in turn."""
        self.lengths: Indices = np.diff(offset_view(formula)).astype(np.int64)
        owners = np.repeat(np.arange(formula.num_clauses), self.lengths)
        self.clauses: Indices = owners[np.argsort(self.literals, kind="stable")]
        """Those of each literal in turn."""
        self.degrees: Indices = np.bincount(self.literals, minlength=2 * formula.num_variables)
        solver = self.solver()
        # Any watch lets Python see Ctrl-C during a long search.
        self.is_satisfiable = solver.solve([], {"conflicts": _CONFLICTS_TO_DECIDE}, lambda: False)
        """None if the formula is too hard to tell."""
        self.model = solver.model() if self.is_satisfiable else b""

    def solver(self) -> IncrementalSolver:
        solver = new_solver(self.formula.num_variables)
        solver.add_formula(self.formula)
        return solver

    def model_near(self, values: NDArray[np.bool_], solver: IncrementalSolver) -> NDArray[np.bool_]:
        """The model that CDCL finds when each decision takes the given value.

        It is not always the nearest one, which would take a MaxSAT solver to find.
        """
        variables = np.arange(1, len(values) + 1)
        solver.prefer(np.where(values, variables, -variables).tolist())
        is_found = solver.solve([], {"conflicts": _CONFLICTS_FOR_A_NEAR_MODEL})
        return np.frombuffer(solver.model() if is_found else self.model, np.bool_)[1:]


class Examples(NamedTuple):
    get: Callable[[int], Example]
    size: int
    description: str
    """Tells one set from another."""

    def draw(self, random: np.random.Generator, only_satisfiable: bool) -> Example:
        while True:
            example = self.get(int(random.integers(self.size)))
            if example.is_satisfiable or not only_satisfiable:
                return example


def generated_examples() -> Examples:
    """Each is made when it is first drawn, so that training starts at once."""

    @cache
    def pair(number: int) -> tuple[Formula, Formula]:
        return sr_pair(10 + number % 31, _FIRST_SEED + number)

    @cache
    def get(index: int) -> Example:
        is_sr = index < 2 * _SR_PAIRS
        return Example(pair(index // 2)[index % 2] if is_sr else _other(_FIRST_SEED + index))

    description = f"{_SR_PAIRS} SR pairs and {_OTHERS} formulas of k-SAT and colouring"
    return Examples(get, 2 * _SR_PAIRS + _OTHERS, description)


def _other(seed: int) -> Formula:
    """Random k-SAT or graph colouring, on either side of its threshold.

    A network that has seen only SR fails on easy colourings, and takes unsatisfiable 5-SAT, whose
    literals occur far more often, for satisfiable.
    """
    random = Random(seed)
    density = 0.7 + random.below(61) / 100
    if random.below(3) == 0:
        colors = 3 + random.below(2)
        degree = density * _COLORING_THRESHOLDS[colors]
        return coloring(12 + random.below(9), degree, colors, planted=False, seed=seed)
    k = 2 + random.below(4)
    threshold, most_variables = _KSAT_THRESHOLDS_AND_SIZES[k]
    variables = most_variables - random.below(most_variables // 2)
    return uniform_ksat(variables, density * threshold, k, seed)


def read_examples(
    paths: Iterable[AnyPath], progress: Callable[[int, int], None], warn: Callable[[str], None]
) -> Examples:
    files, examples = find_instances(paths), []
    for done, path in enumerate(files):
        progress(done, len(files))
        try:
            examples.append(_example(path))
        except InputError as error:
            warn(f"skipped {error}")
    satisfiable = sum(bool(example.is_satisfiable) for example in examples)
    if not satisfiable:
        raise InputError("the network learns from models, and none was found for any formula")
    if satisfiable == len(examples):
        warn("every formula is satisfiable, so the network will always predict SAT")
    checksum = 0
    for example in examples:
        checksum = zlib.crc32(example.literals.tobytes() + example.lengths.tobytes(), checksum)
    description = f"{len(examples)} formulas with the checksum {checksum:08x}"
    return Examples(examples.__getitem__, len(examples), description)


def _example(path: AnyPath) -> Example:
    instance = read_instance(path)
    if not isinstance(instance, Formula):
        raise InputError(f"{path}: it is a MaxSAT instance")
    formula = normalized(instance)
    if has_empty_clause(formula) or not formula.num_clauses:
        raise InputError(f"{path}: it is trivial")
    if formula.num_literals > _MOST_LITERALS:
        raise InputError(f"{path}: it has more than {_MOST_LITERALS:,} literals")
    used = np.unique(np.abs(literal_view(formula))).tolist()
    example = Example(renumbered(formula, {old: new for new, old in enumerate(used, 1)}))
    if example.is_satisfiable is None:
        raise InputError(f"{path}: it is undecided after {_CONFLICTS_TO_DECIDE:,} conflicts")
    return example
