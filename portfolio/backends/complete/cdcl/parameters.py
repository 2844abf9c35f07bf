"""The parameters of the search. The engine knows a choice by its position."""

from portfolio.backends.parameters import Parameter

_UNDER_VSIDS = ("branching", ("vsids",))
_UNDER_FIRST_UIP = ("learning", ("first-uip",))
_UNDER_REDUCE = ("reduce", (True,))
_ANY_COUNT = (0, 10**18)

SEARCH_PARAMETERS = (
    Parameter(
        "branching",
        "vsids",
        "How the next decision is chosen.",
        choices=("vsids", "dlis", "moms", "ordered"),
    ),
    Parameter(
        "restarts",
        "glucose",
        "The restart policy.",
        choices=("none", "fixed", "geometric", "luby", "glucose"),
    ),
    Parameter(
        "restart_interval",
        100,
        "Conflicts before the first restart, and the unit of later ones.",
        range=(1, 100_000),
        log=True,
        condition=("restarts", ("fixed", "geometric", "luby")),
    ),
    Parameter(
        "restart_growth",
        1.5,
        "The factor between geometric intervals.",
        range=(1.01, 4),
        condition=("restarts", ("geometric",)),
    ),
    Parameter(
        "restart_margin",
        1.1,
        "Restart when the fast average of LBD reaches this multiple of the slow one.",
        range=(1, 2),
        tuned_range=(1, 1.6),
        condition=("restarts", ("glucose",)),
    ),
    Parameter(
        "reuse_trail", True, "Keep the levels that a restart would repeat.", condition=_UNDER_VSIDS
    ),
    Parameter(
        "mode",
        "alternate",
        "Focused search suits refutation, stable search finding models.",
        choices=("alternate", "focused", "stable"),
    ),
    Parameter(
        "learning",
        "first-uip",
        "Learn the first-UIP clause, or the negated decisions that reach the conflict.",
        choices=("first-uip", "decisions"),
    ),
    Parameter(
        "minimize", True, "Drop learned literals that others imply.", condition=_UNDER_FIRST_UIP
    ),
    Parameter(
        "shrink",
        True,
        "Replace the learned literals of a level by one.",
        condition=_UNDER_FIRST_UIP,
    ),
    Parameter(
        "longest_jump",
        20_000,
        "Go back only one level where a backjump would undo more literals than this.",
        range=(1, 10**9),
        tuned_range=(1000, 10**6),
        log=True,
    ),
    Parameter(
        "decay",
        0.95,
        "The VSIDS decay.",
        range=(0.5, 0.999),
        tuned_range=(0.8, 0.999),
        condition=_UNDER_VSIDS,
    ),
    Parameter(
        "move_to_front",
        True,
        "In focused mode, rank variables by their last conflict alone.",
        condition=_UNDER_VSIDS,
    ),
    Parameter(
        "bump_reasons", True, "Also bump the reasons of learned literals.", condition=_UNDER_VSIDS
    ),
    Parameter(
        "initial_phase", True, "The value that a variable takes first.", condition=_UNDER_VSIDS
    ),
    Parameter(
        "phase_saving", True, "Decide a variable as it was last assigned.", condition=_UNDER_VSIDS
    ),
    Parameter(
        "target_phases",
        True,
        "In stable mode, follow the longest trail without a conflict.",
        condition=_UNDER_VSIDS,
    ),
    Parameter(
        "rephase", True, "In stable mode, reset the phases now and then.", condition=_UNDER_VSIDS
    ),
    Parameter("walk", True, "Rephase by local search too.", condition=("rephase", (True,))),
    Parameter("reduce", True, "Delete learned clauses."),
    Parameter(
        "reduce_interval",
        1000,
        "Conflicts before the first deletion; later intervals grow.",
        range=(1, 100_000),
        tuned_range=(30, 30_000),
        log=True,
        condition=_UNDER_REDUCE,
    ),
    Parameter("core_lbd", 3, "Clauses up to this LBD outlast long disuse.", range=(1, 10)),
    Parameter(
        "tier_lbd", 7, "Clauses up to this LBD are vivified, and stay while in use.", range=(1, 30)
    ),
    Parameter("vivify", True, "Shorten clauses by propagation, between restarts."),
    Parameter("probe", True, "Look for failed literals, between restarts."),
    Parameter(
        "inprocess_interval",
        500,
        "Conflicts before the first probing and vivification; later intervals grow.",
        range=(1, 100_000),
        tuned_range=(30, 100_000),
        log=True,
    ),
    Parameter(
        "max_conflicts",
        0,
        "Give up after so many conflicts; 0 for never.",
        range=_ANY_COUNT,
        tunable=False,
    ),
    Parameter(
        "max_propagations",
        0,
        "Give up after about so many propagations; 0 for never.",
        range=_ANY_COUNT,
        tunable=False,
    ),
)
