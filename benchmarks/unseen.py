"""Models that are trained as the shipped one is, each without some families and their kin."""

from pathlib import Path

import numpy as np

from portfolio.learning.fitting.model import fit_model
from portfolio.learning.runs.dataset import Dataset, Indices, random_folds
from portfolio.solving.selector.model_file import save_model, shipped_model_path
from portfolio.solving.selector.selector import shipped_model

FOLDS = 10
# The same kind of formula under different names (model-labelled). They are left out together.
KIN = (
    ("unif-k3", "satlib-uf", "satlib-uuf", "satlib-backbone"),
    ("tseitin", "urquhart"),
    ("graph-coloring", "satlib-flat", "dimacs-gcp", "satlib-sw", "swgcp"),
    ("planted", "fla-planted"),
    ("sgen", "subset-cardinality"),
    ("bipartite-matching", "perfect-matching"),
    ("multiplier-miter", "abc-miter-multiplier"),
    ("bmc-hwmcc", "abc-bmc-hwmcc15"),
    ("crypto-md5", "crypto-md4-dobbertin"),
    ("argumentation", "argument-extensions"),
    ("beijing-jobshop", "jobshop-order"),
    ("blocksworld", "beijing-blocks", "crate-stacking", "sliding-tiles"),
    ("abc-miter-hwmcc", "synthesis-miters"),
    ("scheduling-breaks", "sports-league"),
    ("biere-prime-sqrt", "factoring"),
    ("crypto-hash", "nonce-search"),
    ("pipeline-checking", "interconnect-checking"),
)


def family_folds(data: Dataset) -> Indices:
    heads = {family: kin[0] for kin in KIN for family in kin}
    families = np.array([heads.get(name, name) for name in data.families.tolist()])
    return random_folds(families, FOLDS, seed=0)


class UnseenModels:
    def __init__(self, data: Dataset, folder: Path) -> None:
        folds = family_folds(data)
        self._paths: dict[str, Path] = {}
        for fold in np.unique(folds):
            path = folder / f"fold-{fold}.model"
            if not path.exists():
                save_model(fit_model(data.subset(folds != fold), shipped_model().policy), path)
            self._paths |= dict.fromkeys(data.families[folds == fold].tolist(), path)

    def without(self, family: str) -> str:
        return str(self._paths.get(family, shipped_model_path()))
