"""The parameters of `sp`."""

from portfolio.backends.parameters import Parameter

PARAMETERS = (
    Parameter(
        "rho",
        0.99,
        "1 is pure survey propagation, 0 belief propagation; each retry moves a blend towards 1",
        (0, 1),
        tuned_range=(0.6, 1),
    ),
    Parameter("damping", 0.0, "share of the old message that an update keeps", (0, 0.95)),
    Parameter(
        "tolerance",
        0.03,
        "mean change of the messages, in bits, below which a step may follow",
        (0.001, 1),
        log=True,
    ),
    Parameter(
        "sweeps",
        100,
        "sweeps after which the messages count as not converging",
        (1, 100_000),
        tuned_range=(10, 1000),
        log=True,
    ),
    Parameter(
        "fraction",
        0.005,
        "share of the variables that a step fixes; each retry halves it",
        (0.00001, 1),
        tuned_range=(0.0005, 0.2),
        log=True,
    ),
    Parameter(
        "backtracking",
        0.0,
        "variables released for each one fixed in the first attempt; each retry raises it",
        (0, 0.95),
    ),
    Parameter(
        "attempts", 5, "decimations to try, each slower than the last", (1, 20), tunable=False
    ),
    Parameter(
        "flips_per_variable",
        300,
        "budget of the local search that finishes an attempt",
        (1, 1_000_000),
        tuned_range=(10, 100_000),
        log=True,
    ),
)
