"""The parameters of `walksat`."""

from portfolio.backends.parameters import Parameter

RULES = (
    "gsat",
    "gwsat",
    "hsat",
    "gsat-tabu",
    "walksat",
    "novelty",
    "r-novelty",
    "probsat",
    "guided",
    "ddfw",
)
_NOISY = ("rule", ("gwsat", "walksat", "novelty", "r-novelty"))
_WEIGHTING = ("rule", ("auto", "ddfw"))
_ENDLESS = 10**18

PARAMETERS = (
    Parameter(
        "rule",
        "auto",
        "how to pick the next flip; auto goes by the clause lengths",
        choices=("auto", *RULES),
    ),
    Parameter("tries", 1, "starts from a fresh assignment", (1, _ENDLESS), log=True, tunable=False),
    Parameter("flips", _ENDLESS, "flips in each try", (1, _ENDLESS), log=True, tunable=False),
    Parameter(
        "noise",
        -1.0,
        "probability of the less greedy step; below 0, set by the rule and the clause lengths",
        (-1, 1),
        tuned_range=(0, 0.8),
        condition=_NOISY,
    ),
    Parameter(
        "adaptive_noise",
        False,
        "start without noise, raise it when the walk stagnates and lower it on progress",
        condition=_NOISY,
    ),
    Parameter(
        "random_walk",
        0.0,
        "probability of flipping any variable of the clause, which makes Novelty+",
        (0, 1),
        tuned_range=(0, 0.1),
        condition=("rule", ("novelty",)),
    ),
    Parameter(
        "tabu_tenure",
        10,
        "flips for which a flipped variable must rest",
        (1, 10_000),
        tuned_range=(1, 300),
        log=True,
        condition=("rule", ("gsat-tabu",)),
    ),
    Parameter(
        "greed",
        1.0,
        "power to which the odds of each flip are raised; 1 suits uniform random formulas",
        (0.25, 4),
        log=True,
        condition=("rule", ("auto", "probsat", "guided")),
    ),
    Parameter(
        "guidance",
        1.0,
        "how far message passing sways each flip; at 0 it does not choose the start either",
        (0, 4),
        condition=("rule", ("auto", "guided")),
    ),
    Parameter(
        "transfer_share",
        0.075,
        "share of its weight that a true clause gives to a false one",
        (0, 0.5),
        tuned_range=(0.003, 0.5),
        log=True,
        condition=_WEIGHTING,
    ),
    Parameter(
        "transfer_base",
        0.175,
        "what it gives besides, in initial weights",
        (0.01, 0.5),
        log=True,
        condition=_WEIGHTING,
    ),
    Parameter(
        "random_donor",
        0.1,
        "probability that the weight comes from any true clause, not from a heavy neighbour",
        (0, 1),
        condition=_WEIGHTING,
    ),
)
