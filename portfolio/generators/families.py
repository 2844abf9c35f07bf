"""The table of families: the one source for validation, the command line and the help."""

from collections.abc import Callable
from typing import NamedTuple

from portfolio.backends.parameters import Parameter, resolve
from portfolio.errors import unknown_name
from portfolio.formula.cnf import MAX_VARIABLES, Formula
from portfolio.generators import crafted, model_checking, random_formulas, sr
from portfolio.generators.sampling import MAX_CLAUSE_LENGTH, Random, shuffled


class Family(NamedTuple):
    summary: str
    make: Callable[..., Formula]
    """Takes the seed and every option by name."""
    options: tuple[Parameter, ...]
    is_paired: bool = False
    """Whether a folder gets each formula together with its satisfiable twin."""


SEED = Parameter("seed", 0, "the seed of all random choices", (0, 2**31 - 1))
_SATISFIABLE = Parameter("satisfiable", False, "make the satisfiable variant")
_KSAT = (
    Parameter("variables", 200, "the number of variables", (1, MAX_VARIABLES)),
    Parameter("ratio", 4.26, "clauses per variable", (0, 10**9)),
    Parameter("k", 3, "the length of each clause", (1, MAX_CLAUSE_LENGTH)),
)

FAMILIES = {
    "uniform": Family("uniform random k-SAT", random_formulas.uniform_ksat, _KSAT),
    "planted": Family(
        "random k-SAT around a hidden model",
        random_formulas.planted_ksat,
        (*_KSAT, Parameter("quiet", False, "balance the signs, so that they hide the model")),
    ),
    "scale-free": Family(
        "random k-SAT whose occurrences follow a power law",
        random_formulas.scale_free_ksat,
        (*_KSAT, Parameter("exponent", 3.0, "the exponent of the power law", (2, 100))),
    ),
    "community": Family(
        "random k-SAT with communities of variables",
        random_formulas.community_ksat,
        (
            *_KSAT,
            Parameter("communities", 10, "the number of communities", (1, MAX_VARIABLES)),
            Parameter("modularity", 0.8, "the expected modularity of the communities", (0, 1)),
        ),
    ),
    "sr": Family(
        "NeuroSAT's pairs of random formulas, which differ in one literal",
        sr.sr,
        (
            Parameter("variables", 40, "the number of variables", (1, 1000)),
            Parameter("satisfiable", False, "only the satisfiable twin; else a folder gets both"),
        ),
        is_paired=True,
    ),
    "pigeonhole": Family(
        "pigeons in holes, at most one in each",
        crafted.pigeonhole,
        (
            Parameter("holes", 8, "the number of holes", (1, 1000)),
            Parameter("extra_pigeons", 1, "pigeons less holes; 0 is satisfiable", (0, 1000)),
        ),
    ),
    "coloring": Family(
        "colouring of a random graph",
        crafted.coloring,
        (
            Parameter("vertices", 150, "the number of vertices", (1, 10**7)),
            Parameter("degree", 4.6, "the mean degree", (0, 10**4)),
            Parameter("colors", 3, "the number of colours", (1, 1000)),
            Parameter("planted", False, "hide a colouring, which makes the formula satisfiable"),
        ),
    ),
    "xor-chain": Family(
        "two chains of XORs over the same inputs",
        crafted.xor_chain,
        (Parameter("inputs", 30, "the number of inputs", (3, 10**7)), _SATISFIABLE),
    ),
    "tseitin": Family(
        "parity constraints on a random regular graph",
        crafted.tseitin,
        (
            Parameter("vertices", 30, "the number of vertices", (2, 10**7)),
            Parameter("degree", 4, "the degree of each vertex", (1, 16)),
            _SATISFIABLE,
        ),
    ),
    "bmc": Family(
        "bounded model checking of a small circuit",
        model_checking.bmc,
        (
            Parameter("circuit", "queue", "the machine", choices=tuple(model_checking.MACHINES)),
            Parameter("width", 8, "bits in a register, or places in the queue", (3, 32)),
            Parameter("steps", 16, "the bound; a multiplier always takes width", (2, 10**6)),
            _SATISFIABLE,
        ),
    ),
}


def generate(family: str, *, seed: int = 0, shuffle: bool = False, **options: object) -> Formula:
    """A formula of the family. With `shuffle`, a random isomorphic copy of that same formula."""
    if family not in FAMILIES:
        raise unknown_name("family", family, FAMILIES)
    settings = resolve((SEED, *FAMILIES[family].options), {"seed": seed, **options})
    formula = FAMILIES[family].make(**settings)
    # A stream apart from all that make formulas, so that the renaming is independent of this one.
    return shuffled(formula, Random(int(settings["seed"]) + 2**32)) if shuffle else formula
