"""Readable rules for the winner, from a shallow tree, and the features that a forest relies on."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.inspection import permutation_importance
from sklearn.tree import DecisionTreeClassifier

from portfolio.features.words import STATEMENTS, is_share, meaning
from portfolio.learning.runs.dataset import Dataset, Flags, Floats, Indices, random_folds
from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import NOBODY, Runs
from portfolio.reporting.statistics import share_interval
from portfolio.reporting.traits import readable_columns, structural_columns
from portfolio.wording import counted, number, percent, spanned

_FEWEST_FORMULAS = 20
_MOST_RULES = 7
_MOST_CONDITIONS = 4
_OFTEN = 0.1
_FOLDS = 10
_IMPORTANCE_FOLDS = 4
_LARGEST_VALUE = 1e30
"""Trees compute in 32 bits."""


class Importance(NamedTuple):
    feature: str
    meaning: str
    points: float
    """How far shuffling it lowers the forest's probability for the true winner, in percent."""
    deviation: float


class _Rule(NamedTuple):
    conditions: dict[tuple[str, bool], str]
    """By the feature, and whether it is an upper bound. Of two such, the later is the tighter."""
    rows: Flags


@dataclass(frozen=True)
class Rules(Analysis):
    importances: list[Importance]


def analyse(runs: Runs) -> Rules:
    solved = runs.winners != NOBODY
    data, winners = runs.data.subset(solved), runs.winners[solved]
    if len(data) < _FEWEST_FORMULAS or len(set(winners)) < 2 or not structural_columns(data):
        raise NotEnoughDataError(
            f"Rules take {_FEWEST_FORMULAS} solved formulas with features, and two members that "
            "win some. Collect runs on more formulas, of several kinds."
        )
    points, names = _points(data, readable_columns(data))
    tree = _tree(len(data)).fit(points, winners)
    rules = list(_rules(tree.tree_, 0, points, names, _Rule({}, np.ones(len(data), bool))))
    rules.sort(key=lambda rule: -rule.rows.sum())
    importances = _importances(*_points(data, structural_columns(data)), winners)
    tables = {
        "rules": Table(
            "Rules for the winner",
            {"if": str, "use": str, "formulas": number, "share that it wins": percent},
            [_row(rule, winners, runs.names) for rule in rules],
        ),
        "importance": Table(
            "Permutation importance of every feature",
            {"feature": str, "meaning": str, "points": number, "standard deviation": number},
            importances,
        ),
    }
    finding = _finding(points, winners, data.families, len(rules))
    return Rules([finding], tables, importances)


def _points(data: Dataset, columns: list[int]) -> tuple[Floats, list[str]]:
    points = data.features[:, columns].clip(-_LARGEST_VALUE, _LARGEST_VALUE).astype(np.float32)
    return points, [data.feature_names[column] for column in columns]


def _tree(formulas: int) -> DecisionTreeClassifier:
    return DecisionTreeClassifier(
        max_depth=_MOST_CONDITIONS,
        max_leaf_nodes=_MOST_RULES,
        min_samples_leaf=max(3, formulas // 50),
        min_impurity_decrease=0.01,
        random_state=0,
    )


def _rules(tree: Any, node: int, points: Floats, names: list[str], path: _Rule) -> Iterator[_Rule]:
    """Sibling leaves that name the same member are one rule."""
    if len(_choices(tree, node)) == 1:
        yield path
        return
    name, values = names[tree.feature[node]], points[:, tree.feature[node]]
    threshold, missing = tree.threshold[node], np.isnan(values)
    goes_left = np.where(missing, bool(tree.missing_go_to_left[node]), values <= threshold)
    limit = _shortest(threshold, values[path.rows])
    for child, is_upper in ((tree.children_left[node], True), (tree.children_right[node], False)):
        rows = path.rows & (goes_left == is_upper)
        if np.isinf(threshold):
            text = f"{meaning(name)} is {'missing' if missing[rows].any() else 'known'}"
        else:
            is_often_missing = missing[rows].mean() > _OFTEN
            text = _condition(name, is_upper, limit) + " (or unknown)" * bool(is_often_missing)
        rule = _Rule(path.conditions | {(name, is_upper): text}, rows)
        yield from _rules(tree, child, points, names, rule)


def _condition(name: str, is_upper: bool, limit: float) -> str:
    template = STATEMENTS.get(name)
    value = f"{100 * limit:.10g}%" if is_share(name) else f"{limit:,.10g}"
    bound = f"{'at most' if is_upper else 'more than'} {value}"
    if template is None:
        return f"{name} is {bound}"
    if "{}" not in template:
        return f"it is not so that {template}" if is_upper else template
    return template.format(bound)


def _choices(tree: Any, node: int) -> set[int]:
    if tree.children_left[node] < 0:
        return {int(tree.value[node].argmax())}
    return _choices(tree, tree.children_left[node]) | _choices(tree, tree.children_right[node])


def _shortest(threshold: float, values: Floats) -> float:
    """As few digits as still split the formulas in the same way."""
    for rounded in np.array(["0", *(f"{threshold:.{digits}g}" for digits in range(2, 10))], float):
        if np.array_equal(values <= rounded, values <= threshold):
            break
    return float(rounded)


def _row(rule: _Rule, winners: Indices, members: list[str]) -> tuple[str, str, int, float]:
    wins = np.bincount(winners[rule.rows])
    text = ", and ".join(rule.conditions.values()) or "always"
    return text, members[wins.argmax()], int(wins.sum()), float(wins.max() / wins.sum())


def _hits(model: Any, points: Floats, winners: Indices, groups: Any) -> int:
    """How many winners the model names out of fold."""
    folds, hits = random_folds(groups, _FOLDS, seed=0), 0
    for fold in np.unique(folds):
        new = folds == fold
        model.fit(points[~new], winners[~new])
        hits += int((model.predict(points[new]) == winners[new]).sum())
    return hits


def _finding(points: Floats, winners: Indices, families: Any, rules: int) -> Finding:
    count = len(winners)
    hits = _hits(_tree(count), points, winners, np.arange(count))
    guessed = np.bincount(winners).max() / count
    interval = share_interval(hits, count)
    evidence = (
        f"Tried on formulas that they were not made from, the rules were right on {hits} of "
        f"{count} (95% interval {spanned(interval, percent)}). Always naming the commonest winner "
        f"is right on {percent(guessed)}."
    )
    if 1 < len(set(families)) < count:
        unseen = _hits(_tree(count), points, winners, families) / count
        evidence += (
            f" On families that they have never seen, the rules are right on {percent(unseen)}."
        )
    if interval.low <= guessed:
        return Finding("Simple rules on structure do not predict the winner here.", evidence)
    text = f"{counted(rules, 'simple rule')} on structure name the winner {percent(hits / count)}"
    return Finding(f"{text} of the time.", evidence)


def _importances(points: Floats, names: list[str], winners: Indices) -> list[Importance]:
    def belief(forest: Any, new: Floats, truth: Indices) -> float:
        chances = forest.predict_proba(new) * (forest.classes_ == truth[:, None])
        return 100 * float(chances.sum(axis=1).mean())

    folds, drops = random_folds(np.arange(len(winners)), _IMPORTANCE_FOLDS, seed=0), []
    for fold in range(_IMPORTANCE_FOLDS):
        new = folds == fold
        forest = RandomForestClassifier(30, max_features=0.3, min_samples_leaf=2, random_state=0)
        forest.fit(points[~new], winners[~new])
        shuffled = permutation_importance(
            forest, points[new], winners[new], scoring=belief, n_repeats=2, random_state=fold
        )
        drops.append(shuffled.importances)
    importances = [
        Importance(name, meaning(name), float(each.mean()), float(each.std()))
        for name, each in zip(names, np.hstack(drops), strict=True)
    ]
    return sorted(importances, key=lambda each: -each.points)
