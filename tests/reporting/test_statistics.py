import math

import numpy as np
import pytest
from scipy import stats

from portfolio.reporting.content import Table
from portfolio.reporting.statistics import Bounds, correlation, duel, holm
from portfolio.wording import Span, number


def times(*values):
    """A negative one was stopped at that time."""
    signed = np.array(values, float)
    return Bounds(abs(signed), np.where(signed > 0, signed, np.inf))


def test_a_stopped_run_loses_only_to_a_time_below_its_stop():
    result = duel("a", times(1, 5, -9, 3), "b", times(-2, -2, -9, 1))
    assert (result.pairs, result.wins, result.losses) == (3, 1, 1)


def test_a_median_that_rests_on_timeouts_is_a_bound():
    result = duel("a", times(*[1] * 8), "b", times(*[-4] * 8))
    assert result.ratios.median() == pytest.approx((4, math.inf))
    assert result.p == pytest.approx(2 / 2**8)
    assert "speed-up ≥ 4 " in result.evidence()


def test_a_median_is_exact_where_timeouts_lie_beyond_it():
    assert times(1, 2, -9).median() == pytest.approx((2, 2))


def test_the_evidence_is_the_same_whichever_member_comes_first():
    ours, theirs = times(1, 2, 3, 4, 1, 1, 2, -9), times(3, -9, 5, 9, 2, 7, 8, 4)
    assert duel("a", ours, "b", theirs).evidence() == duel("b", theirs, "a", ours).evidence()


def test_the_interval_of_a_median_has_the_tabulated_ranks():
    assert times(*range(1, 21)).median_interval() == (6, 15)
    assert times(*range(1, 6)).median_interval() == (0, math.inf)


def test_holm_on_a_worked_example():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_without_timeouts_the_correlation_is_spearmans():
    values, costs = np.random.default_rng(0).random((2, 40))
    _, coefficient, p = correlation(values, times(*costs))
    assert (coefficient, p) == pytest.approx(tuple(stats.spearmanr(values, costs)))


def test_the_moments_at_which_runs_were_stopped_correlate_with_nothing():
    values = np.arange(1.0, 41)
    assert correlation(values, times(*-values)) is None


def test_csv_splits_spans_and_keeps_names_from_running():
    table = Table("", {"name": str, "time": number}, [("=1+1", Span(2, math.inf)), ("a,b", None)])
    assert table.as_csv().splitlines() == [
        'name,"time, at least","time, at most"',
        "'=1+1,2,",
        '"a,b",,',
    ]
