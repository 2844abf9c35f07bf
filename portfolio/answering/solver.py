"""`Solver`: python-sat's class, with the portfolio behind it."""

import math
import resource
import time
from collections.abc import Iterable, Iterator, Mapping
from operator import index
from typing import TYPE_CHECKING, Any, Self

from portfolio.answering.call import Options, check_options
from portfolio.answering.growing import GrowingFormula
from portfolio.answering.staged import Check, StagedSolver
from portfolio.errors import InputError, UsageError
from portfolio.files import AnyPath
from portfolio.formula.cnf import Formula, signed_literals
from portfolio.solving.runner import Observer, Stopped
from portfolio.solving.strategy import Strategy

if TYPE_CHECKING:
    from portfolio.answering.propagation import Propagator


class _Interrupts:
    """Apart from the solver, so that a check holds no reference that would delay its release."""

    def __init__(self) -> None:
        self.count = self.cleared = 0

    def check(self, known: int, deadline: float = math.inf) -> Check:
        """Stops a call at the deadline, or once there are more interrupts than the known ones."""

        def check() -> None:
            if self.count > known or time.monotonic() >= deadline:
                raise Stopped

        return check


class Solver:
    """An incremental SAT solver with the methods of `pysat.solvers.Solver`.

    Easy calls stay in this process, on one CaDiCaL that keeps what it learned. A call that takes
    longer brings in the portfolio. The arguments are those of `new`.
    """

    def __init__(
        self,
        name: str | None = None,
        bootstrap_with: Iterable[Any] | None = None,
        use_timer: bool = False,
        **keywords: Any,
    ) -> None:
        self._staged: StagedSolver | None = None
        self._interrupts = _Interrupts()
        self.new(name, bootstrap_with, use_timer, **keywords)

    def new(
        self,
        name: str | None = None,
        bootstrap_with: Iterable[Any] | None = None,
        use_timer: bool = False,
        *,
        jobs: int | None = None,
        seed: int = 0,
        model: AnyPath | None = None,
        with_proof: bool = False,
        native_card: bool = False,
        incr: bool = False,
        warm_start: bool = False,
        sync_with: object = None,
    ) -> None:
        """Starts a deleted solver afresh. `jobs`, `seed` and `model` are as in `solve`.

        `name` is any of python-sat's, and picks no other engine. `incr`, `warm_start` and
        `sync_with` set up particular engines there, and have no effect here.
        """
        if self._staged is not None:
            return
        self._has_native_cardinality = True
        if name is not None:
            from portfolio.answering.names import has_native_cardinality

            self._has_native_cardinality = has_native_cardinality(name) or native_card
        options = Options(jobs=jobs, seed=seed, model=model)
        check_options(options)
        if model is not None:
            # A fault in the file shows now, and not in the first hard call.
            Strategy(Observer(), model=model).prepare("sat")
        self._interrupts.cleared = self._interrupts.count
        self._status: bool | None = None
        self._limits: dict[str, int] = {}
        self._propagator: Propagator | None = None
        self._uses_timer, self._with_proof = use_timer, with_proof
        self._seconds = self._all_seconds = 0.0
        self._staged = StagedSolver(options, with_proof=with_proof)
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        """Frees the solver's memory. A call that is under way in another thread ends."""
        self._interrupts.count += 1
        self._staged = self._propagator = self._status = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def _alive(self) -> StagedSolver:
        if self._staged is None:
            raise UsageError("this solver has been deleted")
        return self._staged

    # Adding to the formula.

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """With `no_return=False`, tells whether unit propagation still finds no conflict."""
        (self._staged or self._alive()).formula.add_clause(clause)
        return None if no_return else self.propagate()[0]

    def append_formula(self, formula: Iterable[Any], no_return: bool = True) -> bool | None:
        """Takes clauses and, as in a `CNFPlus`, lists of the arguments of `add_atmost`."""
        growing = self._alive().formula
        if hasattr(formula, "__array_interface__"):
            formula = Formula(formula)
        if isinstance(formula, Formula):
            growing.add_formula(formula)
        elif not isinstance(formula, Iterable):
            raise InputError(f"expected clauses, not {type(formula).__name__}")
        else:
            add_clause = growing.add_clause
            for entry in formula:
                try:
                    add_clause(entry)
                except InputError:
                    if not _is_atmost(entry):
                        raise
                    self.add_atmost(*entry)
        return None if no_return else self.propagate()[0]

    def add_atmost(
        self,
        lits: Iterable[int],
        k: int,
        weights: Iterable[int] | None = None,
        no_return: bool = True,
    ) -> bool | None:
        """At most `k` of the literals are true or, with weights, they weigh at most `k`."""
        self._encoding().add_at_most(lits, k, weights)
        return None if no_return else self.propagate()[0]

    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> None:
        """An odd number of the literals are true or, with a false value, an even number."""
        self._encoding().add_xor(lits, bool(value))

    def _encoding(self) -> GrowingFormula:
        if self._with_proof:
            raise UsageError("a DRAT proof refers to clauses only: leave out with_proof")
        return self._alive().formula

    def supports_atmost(self) -> bool:
        """What python-sat says for this `name`, though `add_atmost` works with any.

        Programs such as RC2 choose their encodings by it, and so keep the ones that they had.
        """
        return self._has_native_cardinality

    def activate_atmost(self) -> None:
        self._has_native_cardinality = True

    # Solving.

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Whether there is a model. None only if `interrupt` is called meanwhile."""
        self._limits.clear()
        return self._call(assumptions, self._interrupts.check(self._interrupts.count))

    def solve_limited(
        self,
        assumptions: Iterable[int] = (),
        expect_interrupt: bool = False,
        timeout: float | None = None,
    ) -> bool | None:
        """None once a budget or `timeout` seconds have run out, or an interrupt is pending."""
        if timeout is not None and not timeout >= 0:
            raise UsageError(f"the timeout must be a number of seconds, not {timeout}")
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        staged = self._alive()
        budget = {name: max(end - staged.counter(name), 1) for name, end in self._limits.items()}
        check = self._interrupts.check(self._interrupts.cleared, deadline)
        answer = self._call(assumptions, check, budget)
        if answer is None:
            self._limits.clear()
        return answer

    def _call(
        self, assumptions: Iterable[int], check: Check, budget: Mapping[str, int] | None = None
    ) -> bool | None:
        staged = self._alive()
        started = _processor_seconds() if self._uses_timer else 0.0
        self._status = None
        try:
            answer = staged.solve(() if assumptions is None else assumptions, check, budget)
        except Stopped:
            answer = None
        if self._uses_timer:
            self._seconds = _processor_seconds() - started
            self._all_seconds += self._seconds
        self._status = answer
        return answer

    def conf_budget(self, budget: int = -1) -> None:
        """The conflicts that calls of `solve_limited` may take from now on; -1 or 0 for any.

        A budget ends with the first call that gives None, and with `solve`.
        """
        self._set_budget("conflicts", budget)

    def prop_budget(self, budget: int = -1) -> None:
        """Like `conf_budget`, for propagations."""
        self._set_budget("propagations", budget)

    def dec_budget(self, budget: int = -1) -> None:
        """Like `conf_budget`, for decisions."""
        self._set_budget("decisions", budget)

    def _set_budget(self, name: str, amount: int) -> None:
        if index(amount) > 0:
            self._limits[name] = self._alive().counter(name) + index(amount)
        else:
            self._limits.pop(name, None)

    def interrupt(self) -> None:
        """From any thread: ends the current call, and `solve_limited` until `clear_interrupt`."""
        self._interrupts.count += 1

    def clear_interrupt(self) -> None:
        self._interrupts.cleared = self._interrupts.count

    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """The values that decisions try first from now on, as for a starting assignment."""
        self._alive().prefer(literals)

    def configure(self, parameters: Mapping[str, object]) -> None:
        """Sets up particular engines in python-sat, and has no effect here."""

    def start_mode(self, warm: bool = False) -> None:
        """Sets up particular engines in python-sat, and has no effect here."""

    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        """Whether unit propagation finds no conflict, and the literals that the assumptions add."""
        staged = self._alive()
        if self._propagator is None:
            from portfolio.answering.propagation import Propagator

            self._propagator = Propagator(staged.formula)
        return self._propagator.propagate(assumptions)

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Each model once, on the variables of the projection if there is one.

        A clause that rules out each model is added for good. The end has been reached, and not an
        interrupt, if `get_status` then gives False.
        """
        assumed, shown = list(assumptions), list(map(index, projection))
        if min(shown, default=1) < 1 or len(set(shown)) < len(shown):
            raise UsageError("a projection holds distinct variables, which are positive")
        check = self._interrupts.check(self._interrupts.count)
        while self._call(assumed, check) and (model := self.get_model()) is not None:
            if shown:
                if max(shown) > len(model):
                    raise UsageError(f"the projection holds {max(shown)}, an unknown variable")
                model = [model[variable - 1] for variable in shown]
            self.add_clause([-literal for literal in model])
            yield model

    # What the last call found. As in python-sat, a deleted solver gives None.

    def get_status(self) -> bool | None:
        return self._status

    def get_model(self) -> list[int] | None:
        """After True: one literal for each variable, checked against all that was added."""
        if self._staged is None or self._status is not True:
            return None
        model = self._staged.model()
        return signed_literals(model, 1, len(model) - 1)

    def get_core(self) -> list[int] | None:
        """After False: assumptions that suffice for it, or None if it needs none."""
        if self._staged is None or self._status is not False:
            return None
        return self._staged.core() or None

    def get_proof(self) -> list[str] | None:
        """With `with_proof`: the lines of DRAT so far."""
        return self._staged.proof() if self._staged is not None and self._with_proof else None

    def nof_vars(self) -> int | None:
        """The highest variable so far."""
        return None if self._staged is None else self._staged.formula.store.num_variables

    def nof_clauses(self) -> int | None:
        """The clauses added so far."""
        return None if self._staged is None else self._staged.formula.store.num_clauses

    def accum_stats(self) -> dict[str, int] | None:
        """The restarts, conflicts, decisions and propagations of the incremental solver."""
        return None if self._staged is None else self._staged.counters()

    def time(self) -> float:
        """With `use_timer`: the processor seconds of the last call, the portfolio's included."""
        return self._seconds

    def time_accum(self) -> float:
        """The same for all calls."""
        return self._all_seconds


def _is_atmost(entry: object) -> bool:
    return (
        isinstance(entry, list | tuple) and len(entry) in (2, 3) and isinstance(entry[0], Iterable)
    )


def _processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
