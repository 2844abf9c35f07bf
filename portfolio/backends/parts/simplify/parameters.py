"""The simplifier's rows in the parameter table of each backend that uses it."""

from portfolio.backends.parameters import Parameter

_SIMPLIFYING = ("simplify", (True,))
_ELIMINATING = ("eliminate", (True,))

PARAMETERS = (
    Parameter("simplify", True, "Simplify the formula before the search."),
    Parameter("subsume", True, "Remove clauses that contain another.", condition=_SIMPLIFYING),
    Parameter(
        "strengthen", True, "Shorten clauses by self-subsuming resolution.", condition=_SIMPLIFYING
    ),
    Parameter(
        "failed_literals",
        True,
        "Before the search, fix literals whose negation propagates to a conflict.",
        condition=_SIMPLIFYING,
    ),
    Parameter(
        "equivalences",
        True,
        "Substitute literals that binary clauses make equivalent.",
        condition=_SIMPLIFYING,
    ),
    Parameter(
        "congruence",
        True,
        "Merge gates that compute the same function of the same inputs.",
        condition=("equivalences", (True,)),
    ),
    Parameter("eliminate", True, "Eliminate variables by resolution.", condition=_SIMPLIFYING),
    Parameter(
        "eliminate_gates",
        True,
        "Skip the resolvents that a variable's definition makes redundant.",
        condition=_ELIMINATING,
    ),
    Parameter(
        "eliminate_growth",
        8,
        "The most clauses that eliminating one variable may add.",
        range=(0, 64),
        condition=_ELIMINATING,
    ),
    Parameter(
        "eliminate_length",
        40,
        "The longest resolvent that elimination may add.",
        range=(2, 200),
        log=True,
        condition=_ELIMINATING,
    ),
    Parameter(
        "simplify_effort",
        1.0,
        "Scales the work budgets of simplification, which are linear in the formula's size.",
        range=(0.01, 100.0),
        log=True,
        condition=_SIMPLIFYING,
    ),
)
