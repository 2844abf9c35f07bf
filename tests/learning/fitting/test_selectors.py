import math
import random
from dataclasses import replace

import numpy as np
import pytest

from portfolio.learning.evaluating.policy_search import DEFAULT_POLICY, choose_policy, train_model
from portfolio.learning.evaluating.presolving import Presolving, PresolvingPolicy
from portfolio.learning.evaluating.replay import replay
from portfolio.learning.fitting.model import fit_model, ranked, training_set
from portfolio.learning.fitting.selectors import SCORING_SELECTORS, ForestWeighting
from portfolio.learning.runs.dataset import dataset_of
from portfolio.learning.runs.records import Measured, Run
from portfolio.solving.planning.chances import first_try_seconds
from portfolio.solving.planning.planner import FLOOR, Planner
from portfolio.solving.selector.scenarios import times_on
from portfolio.solving.selector.selector import consult
from tests.learning.synthetic import CUTOFF, make_records

SPARSE = {"density": 3.0, "literals": 5000.0}
DENSE = {"density": 5.0, "literals": 5000.0}


@pytest.fixture(scope="module")
def data():
    return dataset_of(make_records(60))


@pytest.fixture(scope="module")
def model(data):
    return fit_model(data, DEFAULT_POLICY)


def planner_for(model, features):
    unit = first_try_seconds(features["literals"])
    chances = consult(model, lambda groups: features, unit)[0]
    return Planner(chances, unit, model.members[model.fallback])


def pick(model, features):
    return next(iter(planner_for(model, features).chances.likely_winners()))


@pytest.mark.parametrize("selector", [ForestWeighting, *SCORING_SELECTORS.values()])
def test_the_export_predicts_as_scikit_learn_does(selector):
    rng = random.Random(1)
    noisy = dataset_of(make_records(80, lambda features: rng.choice(("kissat", "walksat"))))
    scales, points = ranked(noisy, noisy.groups)
    fitted = selector(training_set(noisy.subset(np.arange(60)), points[:60], seed=0))
    exported = fitted.export()
    by_export = [
        exported.total([scale.rank(noisy.features_of(row)[scale.feature]) for scale in scales])
        for row in range(80)
    ]
    predicted = fitted.predict(points)
    predicted = predicted.toarray() if selector is ForestWeighting else predicted
    np.testing.assert_allclose(by_export, predicted, atol=1e-5)


@pytest.mark.parametrize("name", ["weighting", *SCORING_SELECTORS])
def test_each_selector_alone_learns_the_rule(data, name):
    policy = PresolvingPolicy(blend={name: 1.0})
    foreign = replace(data, fallback=None)
    leads = [each.lead for each in Presolving(foreign, foreign, policy).under(policy)]
    assert (leads == data.par10.argmin(axis=1)).mean() > 0.7


@pytest.mark.parametrize("name", SCORING_SELECTORS)
def test_a_further_selector_shifts_the_chances_to_its_pick(data, model, name):
    blended = fit_model(data, DEFAULT_POLICY._replace(blend={name: 1.0}))
    between = {"density": 3.8, "literals": 5000.0}
    scores = blended.scorers[name].total(blended.cheap.point(between))
    favoured = blended.members[min(blended.candidates, key=scores.__getitem__)].name
    before, after = (
        planner_for(each, between).chances.likely_winners() for each in (model, blended)
    )
    assert after[favoured] > before[favoured]


def test_the_forest_decides_and_the_fallback_keeps_its_floor(model):
    assert [pick(model, each) for each in (SPARSE, DENSE)] == ["walksat", "lookahead"]
    shares = planner_for(model, SPARSE).shares_by(2)
    assert shares["kissat"] >= FLOOR
    assert shares["walksat"] > 0.6


def test_a_run_that_was_stopped_early_is_not_taken_for_an_endless_one():
    """Look-ahead is as fast as Kissat wherever it was let run, and the walk never ends."""
    records = make_records(40, lambda features: "kissat")
    for index, key in enumerate(records.instances):
        run = ("TIMEOUT", 0.05) if index % 4 == 0 else ("SAT", 0.6)
        records.runs[key, "lookahead"] = Run(*run, CUTOFF, "test")
    model = fit_model(dataset_of(records), DEFAULT_POLICY)
    kissat, walksat, lookahead = np.array([times_on(model, row) for row in range(40)]).T
    assert np.isinf(walksat).all()
    assert (kissat < lookahead).all() and (lookahead < 5).all()


def test_an_instance_that_nothing_solved_falls_late_to_the_winner_of_its_kind():
    records = make_records(60)
    for key in ("key001", "key003"):
        records.runs[key, "walksat"] = Run("TIMEOUT", CUTOFF, CUTOFF, "test")
    model = fit_model(dataset_of(records), DEFAULT_POLICY)
    late = [times for row in range(60) if min(times := times_on(model, row)) > CUTOFF]
    assert [times.index(min(times)) for times in late] == [1, 1]
    assert all(times[0] < math.inf for times in late)


def test_a_member_that_never_wins_is_never_started():
    records = make_records(60, lambda features: "kissat")
    assert planner_for(fit_model(dataset_of(records), DEFAULT_POLICY), DENSE).shares_by(1000) == {
        "kissat": pytest.approx(1)
    }


def test_a_formula_unlike_any_seen_goes_to_the_fallback(model):
    assert pick(model, {"density": 900.0, "literals": 1e9}) == "kissat"


def test_so_does_one_that_differs_only_in_being_far_larger():
    records = make_records(60)
    for key in list(records.instances)[:2]:
        features = {**records.features[key, "basic"].features, "density": 7.0, "literals": 4e7}
        records.features[key, "basic"] = Measured(0.001, features)
    model = fit_model(dataset_of(records), DEFAULT_POLICY)
    assert pick(model, SPARSE | {"literals": 3e7}) == "kissat"


def test_a_member_that_sometimes_wins_at_once_gets_a_short_turn():
    records = make_records(60, lambda features: "kissat")
    for key in list(records.instances)[::3]:
        records.runs[key, "walksat"] = Run("SAT", 0.01, CUTOFF, "test")
    planner = planner_for(fit_model(dataset_of(records), DEFAULT_POLICY), DENSE)
    assert planner.shares_by(0.05)["walksat"] > 0.2
    assert planner.shares_by(1)["kissat"] > 0.8


def test_costly_groups_are_measured_only_where_the_choice_is_open():
    def winner(features):
        if features["density"] < 4:
            return "kissat"
        return "walksat" if features["modularity"] < 0.5 else "lookahead"

    data = dataset_of(make_records(160, winner))
    policy = DEFAULT_POLICY._replace(doubt=2500.0)
    replayed = replay(fit_model(data, policy), data)
    measured = np.array(["modularity" in each.steps for each in replayed])
    assert measured[0::2].mean() > 0.9
    assert measured[1::2].mean() < 0.3


def test_cross_validation_takes_up_a_costly_group_that_pays():
    records = make_records(80, lambda f: "walksat" if f["modularity"] < 0.5 else "lookahead")
    for key, run in records.runs.items():
        records.runs[key] = run._replace(seconds=8.0) if run.status == "SAT" else run
    assert choose_policy(dataset_of(records)).doubt is not None


@pytest.mark.parametrize(
    ("count", "winner", "lead"),
    [
        (1, "walksat", "walksat"),
        (5, "lookahead", "lookahead"),
        (24, "kissat", "kissat"),
        (24, None, "kissat"),
    ],
)
def test_copes_with_few_instances_one_winner_or_none(count, winner, lead):
    data = dataset_of(make_records(count, lambda features: winner))
    assert pick(train_model(data), data.features_of(0)) == lead
