"""The `neurosat` backend: ever longer tries of the network, until a candidate is a model."""

from math import tanh

from portfolio.backends.incomplete.neurosat.network import Network
from portfolio.backends.incomplete.neurosat.weights import SHIPPED, Weights, read_weights
from portfolio.backends.interface import SAT, UNKNOWN, Backend, Outcome, Stats, Task
from portfolio.backends.parameters import Parameter, Settings

_ENDLESS = 10**18
_ROUNDS_PER_VOTE = 32
_LITERAL_VISITS_PER_VOTE = 2_000_000
"""A large formula gets its votes, and so its reports, after fewer rounds."""

PARAMETERS = (
    Parameter(
        "rounds",
        100,
        "rounds of message passing in the first try",
        (1, _ENDLESS),
        log=True,
        tuned_range=(10, 10_000),
    ),
    Parameter("growth", 1.05, "factor by which each try is longer than the last", (1, 2)),
    Parameter(
        "noise",
        0.2,
        "deviation of the noise that each round adds to the literals' vectors",
        (0, 2),
        tuned_range=(0, 0.8),
    ),
    Parameter(
        "tries", _ENDLESS, "give up after so many tries", (1, _ENDLESS), log=True, tunable=False
    ),
    Parameter(
        "weights",
        "",
        "weights from train-neurosat, in place of the shipped ones",
        tunable=False,
        is_path=True,
    ),
)


class _Search:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._network = Network(task.formula, _weights(task.settings), task.seed)
        affordable = _LITERAL_VISITS_PER_VOTE // (1 + task.formula.num_literals)
        self._rounds_per_vote = max(1, min(affordable, _ROUNDS_PER_VOTE))
        self._tries = self._rounds = self._votes = 0
        self._vote_sum = 0.0
        self._fewest_unsatisfied = task.formula.num_clauses

    def find_model(self) -> bytes | None:
        settings = self._task.settings
        if self._rounds_per_vote < _ROUNDS_PER_VOTE:
            # The run may be stopped before its first vote.
            self._task.report(self.stats())
        length = float(settings["rounds"])
        while self._tries < settings["tries"]:
            if self._try(int(length)):
                return self._network.candidate()
            length = min(length * settings["growth"], _ENDLESS)
        return None

    def _try(self, length: int) -> bool:
        network, noise = self._network, self._task.settings["noise"]
        self._tries += 1
        network.start()
        for done in range(0, length, self._rounds_per_vote):
            rounds, fewest = network.run(min(self._rounds_per_vote, length - done), noise)
            self._rounds += rounds
            self._fewest_unsatisfied = min(self._fewest_unsatisfied, fewest)
            if not fewest:
                return True
            self._votes += 1
            self._vote_sum += network.mean_vote()
            self._task.report(self.stats())
        return False

    def stats(self) -> Stats:
        """Until there is a model, the probability is that of the mean of all votes so far."""
        log_odds = self._vote_sum / max(self._votes, 1)
        predicted = (1 + tanh(log_odds / 2)) / 2
        return {
            "rounds": self._rounds,
            "tries": self._tries,
            "fewest_unsatisfied": self._fewest_unsatisfied,
            "sat_probability": predicted if self._fewest_unsatisfied else 1.0,
        }


def _weights(settings: Settings) -> Weights:
    return read_weights(settings["weights"] or SHIPPED)


def _require_support(settings: Settings, proof: bool) -> None:
    """Refuses a bad file at once, before the formula is read."""
    if settings["weights"]:
        _weights(settings)


def _run(task: Task) -> Outcome:
    search = _Search(task)
    model = search.find_model()
    return Outcome(UNKNOWN if model is None else SAT, model, stats=search.stats())


NEUROSAT = Backend(
    name="neurosat",
    summary="a trained neural network: finds models of small formulas, never refutes",
    run=_run,
    parameters=PARAMETERS,
    complete=False,
    variations=({},),
    require_support=_require_support,
)
