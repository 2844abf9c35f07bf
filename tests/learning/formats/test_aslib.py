"""ASlib scenarios, read and written as the specification says."""

import math

import numpy as np
import pytest
import yaml

import portfolio
from portfolio.learning.formats.arff import read_arff
from portfolio.learning.formats.aslib import read_scenario
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.dataset import dataset_of
from portfolio.learning.runs.records import Instance, Measured, Run
from tests.learning.synthetic import CUTOFF, make_records, make_store

DESCRIPTION = """\
performance_measures: [time]
performance_type: [runtime]
algorithm_cutoff_time: 100
features_cutoff_time: 30
algorithm_features_stochastic: ?
feature_steps:
  basic: {provides: [size]}
  no: {provides: [kind], requires: [basic]}
"""
RUNS = "instance_id repetition algorithm time runstatus"
TABLES = {
    "algorithm_runs": (RUNS, "a,1,fast,2,ok", "a,1,slow,100,timeout", "b,1,fast,3,ok"),
    "feature_values": ("instance_id repetition size", "a,1,7", "b,1,?"),
}


@pytest.fixture
def scenario(tmp_path):
    """A table is its columns, each `name` or `name:type`, and then its rows."""

    def write(description=DESCRIPTION, **tables):
        (tmp_path / "description.txt").write_text(description)
        for name, (columns, *rows) in (TABLES | tables).items():
            typed = [(*column.split(":"), "STRING") for column in columns.split()]
            header = [f"@ATTRIBUTE {column[0]} {column[1]}" for column in typed]
            (tmp_path / f"{name}.arff").write_text("\n".join([*header, "@DATA", *rows]))
        return tmp_path

    return write


def test_columns_go_by_name_and_the_run_time_need_not_be_the_first_measure(scenario):
    description = DESCRIPTION.replace("[time]", "[quality, time]")
    description = description.replace("[runtime]", "[solution_quality, runtime]")
    folder = scenario(
        description,
        algorithm_runs=("RunStatus time algorithm quality repetition instance_id", "OK,2,x,9,1,a"),
        feature_values=("size repetition instance_id", "7,1,a"),
        cv=("fold instance_id repetition", "5,a,2", "3,a,1"),
    )
    data, folds = read_scenario(folder)
    assert (data.members[0].name, data.par10, data.features, folds) == ("x", [[2]], [[7]], [3])


def test_every_repetition_counts(scenario):
    names = [f"i{number}" for number in range(4)]
    runs = [f"{name},{row}" for name in names for row in ("1,lucky,1,ok", "1,sure,5,ok")]
    runs += [f"{name},{row}" for name in names for row in ("2,lucky,9,crash", "2,sure,7,ok")]
    runs += [f"{name},3,lucky,4,ok" for name in names]
    values = [f"{name},{row}" for name in names for row in ("1,1", "2,?", "3,2")]
    folder = scenario(
        algorithm_runs=(RUNS, *runs), feature_values=("instance_id repetition size", *values)
    )
    data = read_scenario(folder).data
    assert (data.par10[0].tolist(), data.features[0]) == ([335, 6], [1.5])
    evaluation = portfolio.evaluate(aslib=folder, jobs=1)
    assert (evaluation.instances, evaluation.single_best) == (4, "sure")
    # A short run of the lucky one first can beat any one choice.
    assert 1 < evaluation.par10 <= evaluation.virtual_best_par10 == 6


@pytest.mark.parametrize(
    ("status", "given", "seconds"),
    [("timeout", "30", 30), ("timeout", "?", 4), ("crash", "30", 4), ("unknown", "30", 0)],
)
def test_a_step_without_a_cost_is_charged_by_its_status(scenario, status, given, seconds):
    columns = "instance_id repetition no basic"
    folder = scenario(
        DESCRIPTION.replace("30", given),
        feature_costs=(columns, "a,1,4,1", "b,1,?,2"),
        feature_runstatus=(columns, "a,1,ok,ok", f"b,1,{status},ok"),
    )
    assert read_scenario(folder).data.group_seconds.tolist() == [[1, 4], [2, seconds]]


def test_a_step_that_is_named_like_one_of_ours_is_judged_by_its_cost(scenario, tmp_path):
    folder = scenario(feature_costs=("instance_id repetition basic no", "a,1,0,0", "b,1,0,0"))
    portfolio.import_runs(folder, data=tmp_path / "store", format="aslib")
    for data in (read_scenario(folder).data, dataset_of(stored_records(tmp_path / "store"))):
        assert [group.name for group in data.cheap_groups] == ["basic", "no"]


def test_categories_become_features_and_names_may_be_quoted_either_way(scenario):
    folder = scenario(
        algorithm_runs=(RUNS, r"""'a, \'1\'',1,"x, y",2,ok""", 'b , 1 , "x, y" , 3 , ok % note'),
        feature_values=(
            """instance_id repetition "kind":{flat,'a,b'} size:{0,1}""",
            """"a, '1'",1,"a,b",1""",
            "b,1,?,0",
        ),
    )
    data = read_scenario(folder).data
    assert (data.keys.tolist(), data.members[0].name) == (["a, '1'", "b"], "x, y")
    assert data.feature_names == ("kind=flat", "kind=a,b", "size")
    np.testing.assert_array_equal(data.features, [[0, 1, 1], [math.nan, math.nan, 0]])
    assert [group.columns for group in data.groups] == [(2,), (0, 1)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["a,1,x,soon,ok"], "line 7, column time: expected a number, found 'soon'"),
        (["a,1,x,?,ok"], "line 7, column time: expected a number of seconds"),
        (["a,1,x,-1,ok"], "line 7, column time: expected a number of seconds"),
        (["a,1,x,1,fine"], "line 7, column runstatus: unknown runstatus 'fine'"),
        (["a,1,x,1"], "line 7, column runstatus: missing"),
        (["a,1,'x,1,ok"], "line 7, column 3: the quotes do not match"),
        (["a,1,x,1,ok", "a,1,x,2,ok"], "line 8, column repetition: a second row"),
        (["{0 a}"], "line 7: a sparse row"),
        ([], "holds no rows"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_column(scenario, rows, message):
    with pytest.raises(portfolio.InputError, match=rf"algorithm_runs\.arff: {message}"):
        read_scenario(scenario(algorithm_runs=(RUNS, *rows)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("100", "'?'", "algorithm_cutoff_time is not given"),
        ("100", "[1]", "algorithm_cutoff_time: expected a number"),
        ("[runtime]", "[solution_quality]", "performance_type: no measure is a runtime"),
        ("[basic]", "[first]", "feature_steps: no requires first"),
        ("[size]", "[size], requires: no", "feature_steps: these require each other"),
        ("feature_steps", "steps", "feature_steps: expected steps"),
        ("[time]", "[time", "line 2, column 17: not valid YAML"),
    ],
)
def test_an_error_in_the_description_names_the_key(scenario, old, new, message):
    with pytest.raises(portfolio.InputError, match=rf"description\.txt: {message}"):
        read_scenario(scenario(DESCRIPTION.replace(old, new)))


def test_the_export_gives_each_status_and_explains_it(tmp_path):
    records = make_records(2)
    records.instances["key000"] = Instance("é.cnf", "family")
    statuses = {"kissat": "FAILED", "walksat": "SKIPPED", "lookahead": "TIMEOUT"}
    records.runs |= {("key000", name): Run(each, 1, CUTOFF, "") for name, each in statuses.items()}
    records.features["key000", "basic"] = Measured(0.5, {"density": None})
    del records.features["key000", "modularity"]
    folder = tmp_path / "mine"
    portfolio.export_runs(folder, data=make_store(tmp_path / "store", records), format="aslib")

    def cells(name):
        return [list(row.cells.values())[2:] for row in read_arff(folder / name, ()).rows]

    runs = {(row[0], row[-1]) for row in cells("algorithm_runs.arff")[:3]}
    assert runs == {("kissat", "crash"), ("walksat", "not_applicable"), ("lookahead", "other")}
    assert cells("feature_runstatus.arff") == [["other", "unknown"], ["ok", "ok"]]
    assert cells("feature_costs.arff")[0] == ["0.5", "?"]
    assert "other (1): stopped early" in (folder / "readme.txt").read_text()
    assert (folder / "cv.arff").read_text("ascii").startswith("@RELATION CV_mine\n")
    assert yaml.safe_load((folder / "description.txt").read_text())["scenario_id"] == "mine"
