"""The order in which the techniques run, and how much work each may do."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from portfolio.backends.interface import Stats
from portfolio.backends.parameters import Settings
from portfolio.backends.parts.simplify import engine
from portfolio.formula.cnf import Formula
from portfolio.proofs.writer import ProofWriter

# A technique's budget over the whole run, in ticks for each literal of the formula.
# A tick is about one visit to a clause.
_TICKS_PER_LITERAL = {"congruence": 20, "probe": 4, "subsume": 30, "eliminate": 100}
# Added to every formula's size, since thoroughness costs little on a small one.
_SIZE_ALLOWANCE = 300_000
_ROUNDS_PER_BOUND = 3


class Simplified(NamedTuple):
    formula: Formula
    """Over the same variables. It may have no clauses; if refuted, it is the empty clause."""
    unsatisfiable: bool
    steps: bytes
    """The removed clauses that `extend` needs."""
    stats: Stats
    replacements: memoryview = memoryview(b"").cast("i")
    """Pairs of encoded literals that are equal in every model of the original. 0 is true."""

    def extend(self, model: bytes) -> bytes:
        """Turns a model of `formula` into one of the original that agrees on frozen variables."""
        if len(model) <= self.formula.num_variables:
            raise ValueError("the model does not give every variable")
        return engine.extend_model(self.steps, model)

    def units(self) -> list[int]:
        pairs = zip(self.replacements[::2], self.replacements[1::2], strict=True)
        return [-(code >> 1) if code & 1 else code >> 1 for code, image in pairs if image == 0]


def simplify(
    formula: Formula,
    settings: Settings,
    frozen: Iterable[int] = (),
    proof: ProofWriter | None = None,
) -> Simplified:
    """Simplifies a normalised formula.

    `frozen` holds variables or literals, such as assumptions: the result is satisfiable under
    the same assignments to them as the original. The proof gets all but the final empty clause.
    """
    if not settings["simplify"]:
        return Simplified(formula, False, b"", {})
    database = engine.Database(formula, frozen, proof)
    _Pipeline(database, settings, formula.num_literals).run()
    remaining, steps = engine.finish(database)
    return Simplified(
        remaining, database.unsatisfiable, steps, database.stats, database.replacements()
    )


class _Pipeline:
    def __init__(self, database: engine.Database, settings: Settings, size: int) -> None:
        self.database = database
        self.settings = settings
        scale = settings["simplify_effort"] * (size + _SIZE_ALLOWANCE)
        self.budgets = {name: int(ticks * scale) for name, ticks in _TICKS_PER_LITERAL.items()}

    def run(self) -> None:
        self.merge_equivalent_literals()
        self.merge_gates()
        self.subsume()
        if self.probe():
            self.merge_equivalent_literals()
        if not self.settings["eliminate"]:
            return
        # Cheap eliminations go first, as in CaDiCaL: they often make the dear ones cheap.
        growth = self.settings["eliminate_growth"]
        for bound in sorted({min(bound, growth) for bound in (0, 1, 2, 4, 8, 16, 32, 64)}):
            if self.eliminate(bound) and bound in (0, growth):
                self.probe()
                self.merge_equivalent_literals()
        self.subsume()

    def spend(self, budget: str, technique: Callable[..., bool], *options: int) -> bool:
        """Runs a technique on what is left of its budget. True if the formula changed."""
        if self.budgets[budget] <= 0 or self.database.unsatisfiable:
            return False
        before = self.database.ticks
        changed = technique(self.database, before + self.budgets[budget], *options)
        self.budgets[budget] -= self.database.ticks - before
        return changed

    def merge_equivalent_literals(self) -> None:
        if self.settings["equivalences"]:
            for _ in range(2):
                if not engine.substitute_equivalences(self.database):
                    break

    def merge_gates(self) -> None:
        if self.settings["equivalences"] and self.settings["congruence"]:
            for _ in range(2):
                if not self.spend("congruence", engine.merge_gates):
                    break
                self.merge_equivalent_literals()

    def probe(self) -> bool:
        return self.settings["failed_literals"] and self.spend("probe", engine.probe)

    def subsume(self) -> bool:
        switches = self.settings["subsume"], self.settings["strengthen"]
        return any(switches) and self.spend("subsume", engine.subsume, *switches)

    def eliminate(self, bound: int) -> bool:
        names = "eliminate_growth", "eliminate_length", "eliminate_gates", "subsume", "strengthen"
        options = [self.settings[name] for name in names]
        changed = False
        for _ in range(_ROUNDS_PER_BOUND):
            if not self.spend("eliminate", engine.eliminate, bound, *options):
                break
            changed = True
            if not self.subsume():
                break
        return changed
