"""The answer to one call of `solve`."""

from functools import cached_property

from portfolio.backends.interface import UNKNOWN, Status
from portfolio.formula.cnf import signed_literals
from portfolio.hints import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from portfolio.formula.scaling import Cost


def cost_text(cost: "Cost") -> str:
    """Of a file's instance, so an int or a Decimal: with every digit, and without an exponent."""
    return str(cost) if isinstance(cost, int) else f"{cost:f}"


class Result:
    def __init__(self) -> None:
        self.status: Status = UNKNOWN
        self.backend: str | None = None
        """The backend that answered."""
        self.core: list[int] | None = None
        """With UNSAT under assumptions: some of them that suffice for the conflict."""
        self.cost: Cost | None = None
        """For MaxSAT: the weight of the soft clauses that the model leaves false."""
        self.lower_bound: Cost | None = None
        """With a cost: no solution costs less."""
        self.falsified: list[int] | None = None
        """With a cost: the places of the soft clauses that the model leaves false, from 0."""
        self.stats: dict[str, int | float] = {}
        self.seconds = 0.0
        self.schedule: list[dict[str, Any]] = []
        """Each member that ran, in the order of their starts, and the seconds that it got."""
        self.reason: str | None = None
        """With UNKNOWN: why."""
        self.warnings: list[str] = []
        self.explanation: list[str] = []
        self._values: bytes | None = None
        self._variables = 0

    @cached_property
    def model(self) -> list[int] | None:
        """With SAT or OPTIMUM: one signed literal for each variable, in order."""
        return None if self._values is None else signed_literals(self._values, 1, self._variables)

    def __repr__(self) -> str:
        cost = "" if self.cost is None else f", cost {self.cost}"
        return f"<Result: {self.status}{cost}, backend {self.backend}, {self.seconds:.3f} s>"
