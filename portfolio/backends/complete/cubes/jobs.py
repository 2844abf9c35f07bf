"""What a process of the pool does with one cube."""

from collections.abc import Callable, Iterable
from tempfile import TemporaryFile
from typing import Any, NamedTuple

from portfolio.backends.complete.bundled import cadical, kissat
from portfolio.backends.complete.cubes.hot_variables import split_variable
from portfolio.backends.complete.cubes.splitter import search_cube
from portfolio.backends.complete.cubes.tree import Lemmas, Literals, Steps, negation
from portfolio.backends.complete.cubes.weakening import weaken
from portfolio.backends.execute import check_outcome
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Outcome, Status, Task
from portfolio.backends.parameters import Settings
from portfolio.backends.parts.exchange.connection import Exchange
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula
from portfolio.proofs.writer import ProofWriter

LEARNING_CONQUERORS = ("kissat", "cadical")
# A step that defines a new variable is not implied, so a cube cannot weaken it.
_WITHOUT_NEW_VARIABLES = {"factor": 0}
# More than running members share: a new solver has no clauses of its own to be crowded out.
_WORTH_PASSING = {"max_size": 30, "max_lbd": 6}
_LBD_OF_LEMMAS = 3


class Reply(NamedTuple):
    """Travels as a plain tuple."""

    status: Status
    model: bytes | None
    stats: dict[str, Any]
    steps: Steps
    """With UNKNOWN, the path along which to split the cube."""
    lemmas: Lemmas
    """With UNKNOWN, clauses that hold within the cube."""
    proof: bytes = b""
    """Derives the negation of each cube that is refuted, and each lemma weakened by the cube."""


def look_ahead(
    formula: Formula,
    settings: Settings,
    assumptions: Literals,
    cube: Literals,
    budget: float,
    proving: bool,
) -> tuple[Any, ...]:
    task = Task(formula, settings, assumptions=assumptions)
    return tuple(look_ahead_here(task, cube, budget, proving))


def look_ahead_here(task: Task, cube: Literals, budget: float, proving: bool) -> Reply:
    def search(proof: ProofWriter | None) -> Reply:
        outcome, steps = search_cube(task._replace(proof=proof), cube, budget)
        return Reply(outcome.status, outcome.model, dict(outcome.stats), steps, [])

    return _with_proof(search, cube) if proving else search(None)


def learn(
    formula: Formula,
    conqueror: str,
    seed: int,
    units: Literals,
    lemmas: Lemmas,
    conflicts: int | None,
    proving: bool,
) -> tuple[Any, ...]:
    """Units are stronger than assumptions, and the solver is not used again.

    Only Kissat takes a limit of `conflicts`. There it says what it has learned, and where to split.
    """
    formula = conjunction(formula, unit_clauses(units), _short(lemmas))
    # Longer lemmas go in through an exchange, so that the solver may delete them again.
    exchange = Exchange(formula, 2, checked=False)
    own_end, solvers_end = exchange.connect(**_WORTH_PASSING), exchange.connect(**_WORTH_PASSING)
    for lemma in lemmas:
        if len(lemma) > 2:
            own_end.export_clause(lemma, _LBD_OF_LEMMAS)

    def search(proof: ProofWriter | None) -> Reply:
        task = Task(formula, {}, seed, proof=proof, exchange=solvers_end)
        options = _WITHOUT_NEW_VARIABLES if proving else {}
        outcome = _solve(conqueror, task, options, conflicts)
        if outcome.status != UNKNOWN:
            return Reply(outcome.status, outcome.model, dict(outcome.stats), [], [])
        learned = own_end.import_clauses()
        variable = split_variable(conjunction(formula, _short(learned)), Formula(learned))
        return Reply(UNKNOWN, None, {}, [(variable, False)] if variable else [], learned)

    return tuple(_with_proof(search, units) if proving else search(None))


def _solve(conqueror: str, task: Task, options: dict[str, int], conflicts: int | None) -> Outcome:
    if conqueror == "kissat":
        backend, outcome = kissat.KISSAT, kissat.solve(task, options, conflicts)
    else:
        backend, outcome = cadical.CADICAL, cadical.solve(task, options)
    check_outcome(backend, task.formula, (), outcome)
    return outcome


def _short(lemmas: Lemmas) -> Formula:
    return Formula(lemma for lemma in lemmas if len(lemma) <= 2)


def _with_proof(search: Callable[[ProofWriter], Reply], cube: Literals) -> Reply:
    with TemporaryFile() as own, TemporaryFile() as weakened:
        writer = ProofWriter(own.fileno())
        reply = search(writer)
        if reply.status == SAT:
            return reply
        writer.flush()
        own.seek(0)
        writer = ProofWriter(weakened.fileno())
        refuted = [cube] if reply.status == UNSAT else _refuted_along(cube, reply.steps)
        lemmas = weaken(own.read(), cube, map(negation, refuted), reply.lemmas, writer)
        writer.flush()
        weakened.seek(0)
        return reply._replace(lemmas=lemmas, proof=weakened.read())


def _refuted_along(cube: Literals, steps: Steps) -> Iterable[Literals]:
    for literal, is_negation_refuted in steps:
        if is_negation_refuted:
            yield (*cube, -literal)
        cube = (*cube, literal)
