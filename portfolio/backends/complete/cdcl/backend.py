"""The two CDCL backends."""

from portfolio.backends.complete.cdcl.parameters import SEARCH_PARAMETERS
from portfolio.backends.complete.cdcl.rounds import solve
from portfolio.backends.interface import Backend
from portfolio.backends.parameters import Parameter, Settings, with_defaults
from portfolio.backends.parts import simplify as simplifier

PARAMETERS = (
    *SEARCH_PARAMETERS,
    *simplifier.PARAMETERS,
    Parameter(
        "lucky",
        True,
        "First try all variables in order, with one value and propagation.",
        condition=("simplify", (True,)),
    ),
    Parameter(
        "sweep",
        True,
        "Prove the equivalences that random simulation suggests.",
        condition=("equivalences", (True,)),
    ),
    Parameter(
        "reencode",
        True,
        "Encode a circuit anew, with larger gates that need fewer clauses.",
        condition=("sweep", (True,)),
    ),
    Parameter(
        "sweep_neighbourhoods",
        True,
        "Look for equivalences and units among the clauses near each variable.",
        condition=("equivalences", (True,)),
    ),
    Parameter(
        "enumerate",
        True,
        "Simulate a circuit on all its inputs, once that is cheap beside the search so far.",
        condition=("simplify", (True,)),
    ),
    Parameter(
        "add_variables",
        True,
        "Add variables that replace many clauses by few, where that shrinks the formula much.",
        condition=("simplify", (True,)),
    ),
    Parameter(
        "follow",
        False,
        "Search the formula as another member simplifies it, where one shares that.",
        tunable=False,
        condition=("simplify", (True,)),
    ),
    Parameter(
        "simplify_interval",
        5000,
        "Conflicts before the second simplification; later intervals grow.",
        range=(1, 10**9),
        tuned_range=(100, 10**6),
        log=True,
        condition=("simplify", (True,)),
    ),
)

# The copies leave the circuit and the simplification to the original.
_VARIATIONS: tuple[Settings, ...] = tuple(
    {"follow": True, "sweep": False, "enumerate": False, **changes}
    for changes in (
        {"initial_phase": False},
        {"mode": "focused"},
        {"mode": "stable", "initial_phase": False},
        {"mode": "stable", "target_phases": False, "rephase": False},
        {"mode": "focused", "move_to_front": False, "decay": 0.9, "initial_phase": False},
        {"mode": "stable", "decay": 0.99, "bump_reasons": False},
        {"restart_margin": 1.25, "tier_lbd": 5},
    )
)

VSIDS_GLUCOSE = Backend(
    name="vsids-glucose",
    summary="CDCL with VSIDS branching and Glucose restarts, which also merges equal gates",
    run=solve,
    parameters=PARAMETERS,
    complete=True,
    writes_proofs=True,
    takes_assumptions=True,
    traces=True,
    variations=_VARIATIONS,
    exports=True,
    imports=True,
)
DLIS_LUBY = VSIDS_GLUCOSE._replace(
    name="dlis-luby",
    summary="CDCL with DLIS branching and Luby restarts",
    parameters=with_defaults(PARAMETERS, branching="dlis", restarts="luby"),
)
