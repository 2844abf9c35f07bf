"""A quick slice of the cross-check. `python -m tests.crosschecks.sat` runs it at any scale."""

import random

import pytest

from portfolio.backends.interface import UNSAT, Outcome
from portfolio.backends.parameters import Parameter
from tests.crosschecks import sat as crosscheck
from tests.crosschecks.sat import SIZES, CrossCheck, covering_settings, option_pairs


@pytest.mark.parametrize("name", SIZES)
def test_every_pair_of_options_gives_right_answers(name, tmp_path):
    counts = CrossCheck(name, tmp_path).run(100, seed=0)
    assert min(counts["SAT"], counts["proofs"], counts["cores"]) > 5


def test_settings_cover_the_pairs_that_can_take_effect():
    parameters = (
        Parameter("main", True, ""),
        Parameter("depth", 2, "", range=(1, 3), condition=("main", (True,))),
        Parameter("rule", "a", "", choices=("a", "b")),
    )
    pairs = option_pairs(parameters)
    assert len(pairs) == 3 + 2 * 2 + 3 * 2
    rows = list(covering_settings(parameters, pairs, random.Random(0)))
    assert len({(row["depth"], row["rule"]) for row in rows if row["main"]}) == 6
    assert {row["rule"] for row in rows if not row["main"]} == {"a", "b"}


def test_a_wrong_answer_is_caught_with_a_reproducer(tmp_path, monkeypatch):
    monkeypatch.setattr(crosscheck, "run_backend", lambda *_, **__: Outcome(UNSAT, core=()))
    with pytest.raises(Exception, match="portfolio solve - --backend davis-putnam"):
        CrossCheck("davis-putnam", tmp_path).run(50, seed=0)
