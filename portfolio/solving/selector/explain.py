"""Says in a few lines why a plan was made."""

from portfolio.solving.planning.planner import Planner
from portfolio.solving.selector.model import Assessment, Features, Model

_SHOWN_FEATURES = 4
_SHOWN = 3
_MOMENTS = (1, 10, 100)


def explain(
    model: Model, features: Features, assessment: Assessment, planner: Planner
) -> list[str]:
    winners = planner.chances.likely_winners()
    pick = f"picked {next(iter(winners))}; the chance of being the fastest: {_largest(winners)}"
    lines = [pick if model.anytime is None else f"for the proof, {pick}"]
    if finders := planner.chances.shares:
        lines.insert(0, f"for solutions, picked {' and '.join(finders)}")
    families: dict[str, float] = {}
    for family, weight in zip(model.families, assessment.weights, strict=True):
        families[family] = families.get(family, 0.0) + weight
    like = "unlike any formula that the model was trained on; nearest are"
    plans = (f"by {limit} s, {_largest(planner.shares_by(limit))}" for limit in _MOMENTS)
    return [
        *lines,
        f"deciding features: {_deciding_features(model, features)}",
        f"{'most like' if assessment.distance < 1 else like}: {_largest(families)}",
        f"schedule: {'; '.join(plans)}",
    ]


def _deciding_features(model: Model, features: Features) -> str:
    influence = model.cheap.neighbours.influence(model.cheap.point(features))
    ranked = sorted(zip(influence, model.cheap.scales, strict=True), key=lambda pair: -pair[0])
    values = [(scale.feature, features.get(scale.feature)) for _, scale in ranked]
    known = [f"{name} {value:.4g}" for name, value in values if value is not None]
    return ", ".join(known[:_SHOWN_FEATURES])


def _largest(parts: dict[str, float]) -> str:
    ranked = sorted(parts.items(), key=lambda entry: -entry[1])[:_SHOWN]
    return ", ".join(f"{name} {part:.0%}" for name, part in ranked if part >= 0.005)
