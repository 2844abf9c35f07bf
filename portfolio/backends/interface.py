"""What a backend declares, what it is given and what it returns."""

from collections.abc import Callable
from types import MappingProxyType

from portfolio.backends.parameters import Parameter, Settings
from portfolio.formula.cnf import Formula
from portfolio.hints import TYPE_CHECKING, Any, Final, Literal, NamedTuple
from portfolio.processes.worker import Stats as Stats
from portfolio.proofs.writer import ProofWriter

if TYPE_CHECKING:
    from array import array

    from portfolio.backends.maxsat.board import Board
    from portfolio.backends.parts.exchange.connection import Connection

Status = Literal["SAT", "UNSAT", "OPTIMUM", "UNKNOWN"]
SAT: Final = "SAT"
UNSAT: Final = "UNSAT"
OPTIMUM: Final = "OPTIMUM"
UNKNOWN: Final = "UNKNOWN"

MAX_SEED = 2**31 - 1
TraceEvent = dict[str, Any]


def ignore_stats(stats: Stats) -> None:
    """The report of a run that nobody watches."""


class Objective(NamedTuple):
    """What a MaxSAT backend minimises. Its solutions and bounds travel through the board alone.

    It returns OPTIMUM once the bounds there meet, UNSAT if the hard clauses have no model, and
    UNKNOWN if it gives up.
    """

    soft: Formula
    """Clean as the hard clauses are, over as many variables, and with at least one clause."""
    weights: "array[int]"
    """Of type code `q`. Each is at least 1, and their sum is below 2**63. Only a backend with
    `any_weights` may get a list of larger integers instead."""
    board: "Board"


class Task(NamedTuple):
    """One run. It has a process to itself and is stopped by a kill, so it watches no clock."""

    formula: Formula
    """Has no empty clause, and no clause that holds a variable twice."""
    settings: Settings
    """A checked value for every parameter."""
    seed: int = 0
    """From 0 to MAX_SEED."""
    assumptions: tuple[int, ...] = ()
    """Over the formula's variables. They may repeat or contradict each other."""
    proof: ProofWriter | None = None
    """Never together with assumptions. The caller adds the final empty clause and flushes."""
    report: Callable[[Stats], None] = ignore_stats
    """Takes the counters so far. Call it every 10 to 100 ms: a killed run leaves nothing else."""
    trace: Callable[[TraceEvent], None] | None = None
    decisions: tuple[int, ...] = ()
    """In a trace, the literals to decide before the heuristic takes over."""
    objective: Objective | None = None
    """For a MaxSAT backend, whose `formula` holds the hard clauses, if there are any."""
    cores: int = 1
    """How many processes a parallel backend may keep busy."""
    cluster: str | None = None
    """The address of the Dask scheduler that a parallel backend uses in place of those cores."""
    exchange: "Connection | None" = None
    """The way to the other members, if the backend exports or imports. Never with a proof."""
    proof_format: str = "drat"
    """With "dsr", the steps of `proof` may carry a substitution as their witness."""


class Outcome(NamedTuple):
    status: Status
    model: bytes | None = None
    """One byte, 0 or 1, for each variable, after an unused byte 0."""
    core: tuple[int, ...] | None = None
    """With UNSAT under assumptions: some of them that suffice for the conflict."""
    stats: Stats = MappingProxyType({})


class Backend(NamedTuple):
    name: str
    summary: str
    run: Callable[[Task], Outcome]
    parameters: tuple[Parameter, ...]
    complete: bool
    """Only a complete backend may answer UNSAT, or prove a lower bound."""
    writes_proofs: bool = False
    """In DRAT. Every DRAT proof is a DSR proof too."""
    takes_assumptions: bool = False
    traces: bool = False
    problem: str = "sat"
    parallel: bool = False
    """Whether it can use several cores, or a cluster."""
    parallel_form: str | None = None
    """The parallel backend that takes its settings, and its place when it deserves all cores."""
    variations: tuple[Settings, ...] = ()
    """The settings of its copies on spare cores. Empty if another seed would gain nothing."""
    exports: bool = False
    """Whether it offers clauses to the exchange. Each must follow from the formula alone: not from
    assumptions, nor from a step that only preserves satisfiability, such as breaking a symmetry."""
    imports: bool = False
    """Whether it takes the other members' clauses from the exchange."""
    require_support: Callable[[Settings, bool], None] | None = None
    """Raises UsageError if this installation cannot honour these settings or, given True, write
    a proof."""
    writes_dsr: bool = False
    """For a backend whose reasoning has short proofs only by substitution redundancy."""
    any_weights: bool = False
    """Whether it takes weights of any size. Others get them rounded, where they need that."""

    @property
    def proof_formats(self) -> tuple[str, ...]:
        if self.writes_proofs:
            return ("drat", "dsr")
        return ("dsr",) if self.writes_dsr else ()
