"""Growing the shipped members, on simulated runs."""

from pathlib import Path

import pytest
from optuna.storages import InMemoryStorage

from portfolio.learning.formats.transfer import shipped_records
from portfolio.models import tuned_recipe
from portfolio.models.tuned_recipe import CLUSTERS, Grower, is_a_gain, shipped_times
from tests.tuning.fakes import SimulatedBench

CLUSTER = tuned_recipe.Cluster(tuned_recipe.APPLICATION, ("vsids-glucose", "kissat"), {})


def grown(folder, kissat, noise):
    """Family b is the second largest, so it is kept out. Family d has no stored runs."""
    files = []
    for number, family in enumerate("a" * 9 + "b" * 8 + "c" * 2 + "d" * 4, 1):
        (folder / family).mkdir(exist_ok=True)
        files.append(folder / family / f"{number}.cnf")
        files[-1].write_text(f"p cnf {number} 1\n{number} 0\n")
    bench = SimulatedBench({"vsids-glucose": lambda settings, case: 1, "kissat": kissat}, noise)
    stored = {file: {"vsids-glucose": 0.1, "kissat": 2.5} for file in files[:-4]}
    return Grower(bench, CLUSTER, stored, files[-4:]).grow("kissat", 60, InMemoryStorage())


@pytest.mark.parametrize(("helped", "gains"), [("abcd", True), ("ac", False)])
def test_a_member_must_gain_on_the_families_kept_out(tmp_path, helped, gains):
    def kissat(settings, case):
        return 0.3 if settings["stable"] == 0 and case.problem.family in helped else 2

    result = grown(tmp_path, kissat, noise=0.1)
    assert (result["searched"], result["kept_out"]) == (11, 12)
    assert result["settings"]["stable"] == 0
    assert result["speedup"][0] == pytest.approx(2 / 0.3 if gains else 1, rel=0.15)
    assert is_a_gain(result) == gains


def test_to_be_as_good_as_another_seed_of_the_winner_is_no_gain(tmp_path):
    result = grown(tmp_path, lambda settings, case: 1 if settings["stable"] == 0 else 50, 0.6)
    assert result["speedup"][1][0] > 2 and result["saved"] > 0.1
    assert not is_a_gain(result)


def test_the_shipped_runs_give_each_cluster_families_to_search_and_to_keep_out(monkeypatch):
    records = shipped_records()
    monkeypatch.setattr(tuned_recipe, "shipped_for_training", lambda maxsat: records)
    files = [Path(each.family, each.name) for each in records.instances.values()]
    clusters = [shipped_times(cluster, files) for cluster in CLUSTERS.values()]
    assert all(len({path.parent for path in cluster}) >= 2 for cluster in clusters)
    assert sum(map(len, clusters)) == len(set().union(*clusters))
