"""Runs the complete engines on random small formulas, under every pair of option values.

    python -m tests.crosschecks.sat --formulas 100000

Answers and cores are checked against MiniSat, models against the formula, and proofs by our
checker, and a sample by drat-trim if it is on PATH. A run depends on its arguments alone; to find
the case behind a crash, repeat it with --verbose. docs/testing.md has the recipe for sanitizers.
"""

import argparse
import itertools
import random
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from portfolio.backends.interface import SAT, UNKNOWN, UNSAT
from portfolio.backends.registry import get_backend
from portfolio.formula.cnf import Formula
from portfolio.proofs.checker import check_drat
from portfolio.proofs.writer import ProofWriter
from tests.support import (
    dimacs_text,
    minisat_satisfiable,
    mixed_formula,
    pigeonhole,
    random_clause,
    random_ksat,
    run_backend,
    satisfies,
    scrambled,
    signed,
    with_unused_variables,
)
from tests.support.circuits import constrained_miter, layered_circuit, rewritten_miter

# The most variables that each backend handles quickly under its worst settings.
SIZES = {"vsids-glucose": 90, "dlis-luby": 70, "lookahead": 90, "dpll": 40, "davis-putnam": 12}
THRESHOLDS = {2: 1.2, 3: 4.3, 4: 9.9, 5: 21}
PROOFS_PER_DRAT_TRIM_RUN = 100
# Rephasing and changes of mode begin only after thousands of conflicts.
LONG_RUN_SHARE = 0.04


def values_of(parameter):
    if parameter.range is None:
        return parameter.choices or (False, True)
    return tuple(dict.fromkeys(map(parameter.parse, (parameter.default, *parameter.range))))


def requirements(table, name, value):
    """The values that parameters may take, if `name` is to be `value` and have an effect."""
    allowed = {name: {value}}
    while table[name].condition:
        name, values = table[name].condition
        allowed[name] = set(values)
    return allowed


def option_pairs(parameters):
    """Each two (name, value) options that can take effect together, with what that requires."""
    table = {parameter.name: parameter for parameter in parameters}
    options = [(name, value) for name in table for value in values_of(table[name])]
    needs = {option: requirements(table, *option) for option in options}
    pairs = {}
    for first, second in itertools.combinations(options, 2):
        one, other = needs[first], needs[second]
        both = one | other | {name: one[name] & other[name] for name in one.keys() & other}
        if all(both.values()):
            pairs[first, second] = both
    return pairs


def covering_settings(parameters, pairs, rng):
    """Random settings that between them put every pair into effect."""
    values = {parameter.name: values_of(parameter) for parameter in parameters}
    uncovered = rng.sample(list(pairs.values()), len(pairs))
    while uncovered:
        wanted = uncovered[0]
        settings = {
            name: rng.choice([value for value in choices if value in wanted.get(name, choices)])
            for name, choices in values.items()
        }
        uncovered = [needs for needs in uncovered if not meets(settings, needs)]
        yield settings


def meets(settings, needs):
    return all(settings[name] in allowed for name, allowed in needs.items())


def random_formula(rng, size):
    kind = rng.random()
    if kind < 0.2 and size > 50:
        return rewritten_miter(rng)
    if kind < 0.3 and size > 50:
        return layered_circuit(rng, rng.randint(4, 16), rng.randint(10, 120))
    if kind < 0.34 and size > 50:
        return with_unused_variables(rng, choices_with_conflicts(rng))
    if kind < 0.45:
        return mixed_formula(rng, rng.randint(1, min(size, 40)))
    if kind < 0.6 and size > 20:
        return constrained_miter(rng)
    if kind < 0.65:
        holes = rng.randint(2, min(int(size**0.5), 6))
        return scrambled(pigeonhole(holes + rng.randrange(2), holes), rng.random())
    if kind < 0.7:
        # Empty and repeated clauses, repeated literals, tautologies and unused variables.
        literals = (1, -1, 2, -2, 3, -3, 7, -7)
        return [rng.choices(literals, k=rng.randrange(40) // 8) for _ in range(rng.randrange(6))]
    length = rng.choices((2, 3, 4, 5), weights=(2, 16, 2, 1))[0]
    variables = rng.randint(3, max(6, size // max(1, length - 2) ** 2 + 3 * (length > 3)))
    count = round(variables * THRESHOLDS[length] * rng.uniform(0.85, 1.15))
    return [random_clause(rng, variables, length) for _ in range(count)]


def choices_with_conflicts(rng):
    """Groups with exactly one true variable, in pairwise clauses that added variables replace."""
    groups, size = rng.randint(2, 5), rng.randint(6, 10)
    clauses = [random_clause(rng, groups * size, rng.randint(1, 3)) for _ in range(2 * size)]
    for first in range(1, groups * size, size):
        group = range(first, first + size)
        clauses += [list(group), *([-a, -b] for a, b in itertools.combinations(group, 2))]
    return clauses


def searches_quickly(settings):
    return settings.get("branching") in ("vsids", "march") and "decisions" not in settings.values()


def random_assumptions(rng, formula):
    """None for two formulas in three. They may repeat or contradict each other."""
    if formula.num_variables == 0 or rng.randrange(3):
        return ()
    count = rng.choice((1, 2, 3, 6))
    return tuple(random_clause(rng, formula.num_variables, 1)[0] for _ in range(count))


class CrossCheck:
    def __init__(self, name, folder):
        self.name = name
        self.backend = get_backend(name)
        self.folder = Path(folder)
        self.counts = Counter()

    def run(self, formulas, seed, verbose=False):
        """Checks so many formulas, or more if it takes more to give every pair its turn."""
        rng = random.Random(f"{self.name} {seed}")
        pairs = option_pairs(self.backend.parameters)
        self.counts["option pairs"] = len(pairs)
        while self.counts["formulas"] < formulas:
            rows = list(covering_settings(self.backend.parameters, pairs, rng))
            # Drawing settings costs more than a formula does, so each is used several times.
            turns = min(10 * len(rows), max(formulas, len(rows)) - self.counts["formulas"])
            for settings in itertools.islice(itertools.cycle(rows), turns):
                self.run_case(rng, settings, verbose)
        return self.counts

    def run_case(self, rng, settings, verbose):
        if searches_quickly(settings) and rng.random() < LONG_RUN_SHARE:
            clauses = random_ksat(rng.randint(130, 180), 4.3, seed=rng.random())
        else:
            clauses = random_formula(rng, SIZES[self.name])
        formula = Formula(clauses)
        assumptions = random_assumptions(rng, formula) if self.backend.takes_assumptions else ()
        seed = rng.randrange(2**31)

        def reproducer():
            words = [f"portfolio solve - --backend {self.name} --seed {seed}"]
            words += [f"--set {name}={value}" for name, value in settings.items()]
            words += [f"--assume={','.join(map(str, assumptions))}"] if assumptions else []
            return f"{' '.join(words)} <<END\n{dimacs_text(clauses)}END"

        if verbose:
            print(reproducer(), flush=True)
        try:
            self.check(formula, clauses, settings, assumptions, seed)
        except Exception as error:
            error.add_note(reproducer())
            raise

    def check(self, formula, clauses, settings, assumptions, seed):
        with open(self.folder / "proof", "w+b") as file:
            proving = self.backend.writes_proofs and not assumptions and seed % 8
            proof = ProofWriter(file.fileno()) if proving else None
            outcome = run_backend(
                self.name, formula, settings, assumptions=assumptions, seed=seed, proof=proof
            )
            self.counts.update(("formulas", outcome.status))
            self.counts["with assumptions"] += bool(assumptions)
            if outcome.status == SAT:
                units = [[literal] for literal in assumptions]
                assert satisfies(signed(outcome.model), clauses + units)
            elif outcome.status == UNSAT:
                core = outcome.core if assumptions else ()
                assert set(core) <= set(assumptions)
                assert not minisat_satisfiable(clauses + [[literal] for literal in core])
                self.counts["cores"] += bool(assumptions)
                if proof:
                    file.seek(0)
                    self.check_proof(formula, file)
            else:
                assert outcome.status == UNKNOWN
                assert settings.get("memory_limit") == 1, "gave up without a limit"

    def check_proof(self, formula, file):
        check_drat(formula, file)
        self.counts["proofs"] += 1
        if self.counts["proofs"] % PROOFS_PER_DRAT_TRIM_RUN == 1 and shutil.which("drat-trim"):
            (self.folder / "cnf").write_text(dimacs_text(list(formula)))
            command = ["drat-trim", self.folder / "cnf", file.name, "-i"]
            output = subprocess.run(command, capture_output=True, text=True).stdout
            assert "s VERIFIED" in output, output
            self.counts["proofs by drat-trim"] += 1


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("backends", nargs="*", default=list(SIZES), help="default: all five")
    parser.add_argument("--formulas", type=int, default=5000, help="shared among the backends")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="print each case before it runs")
    arguments = parser.parse_args()
    share = -(-arguments.formulas // len(arguments.backends))
    total = Counter()
    for name in arguments.backends:
        with tempfile.TemporaryDirectory() as folder:
            counts = CrossCheck(name, folder).run(share, arguments.seed, arguments.verbose)
        print(f"{name}: {dict(sorted(counts.items()))}", flush=True)
        total += counts
    print(f"no fault in {dict(sorted(total.items()))}")


if __name__ == "__main__":
    main()
