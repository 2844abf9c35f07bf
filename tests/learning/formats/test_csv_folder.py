"""The CSV export, after people and their tools have edited it."""

import re
import shutil
from pathlib import Path

import pytest

from portfolio.errors import InputError
from portfolio.learning.formats.csv_folder import read_csv_folder, write_csv_folder
from portfolio.learning.runs.records import Measured
from tests.learning.synthetic import make_records


@pytest.fixture
def edited(tmp_path):
    def read(name, edit):
        folder = shutil.copytree(
            Path(__file__).parents[1] / "samples" / "format-1-csv", tmp_path / "x"
        )
        (folder / name).write_text(edit((folder / name).read_text()))
        return read_csv_folder(folder)

    return read


def upper_header(text):
    header, _, rows = text.partition("\n")
    return f"{header.upper().replace('/', ' / ')}\n{rows}"


@pytest.mark.parametrize("name", ["members.csv", "instances.csv", "runs.csv"])
@pytest.mark.parametrize(
    "edit",
    [
        upper_header,
        lambda text: re.sub(r"(?m),(?=,|$)", ",NA", text),
        lambda text: re.sub(r"(?m),(?=,|$)", ",NaN", text),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace(",", ";").replace("TIMEOUT", "Timeout"),
        lambda text: "Runs of May,,\n\n" + text.replace("\n", ",,\n"),
        lambda text: text + text.splitlines()[-1],
    ],
    ids=["case", "R", "NaN", "blanks", "semicolons", "spreadsheet", "repeated row"],
)
def test_an_edit_that_keeps_the_meaning_keeps_the_records(edited, name, edit):
    assert edited(name, edit) == make_records(6)


def test_features_without_their_cost_get_the_usual_one(edited):
    records = edited("instances.csv", lambda text: text.replace(",0.01,", ",,", 1))
    assert records == make_records(6)


def test_imported_features_keep_their_case(tmp_path):
    records = make_records(1)
    records.features = {("key000", "Basic"): Measured(1.0, {"nVars": 2.0})}
    write_csv_folder(records, tmp_path)
    assert read_csv_folder(tmp_path) == records


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("members.csv", "{}", "[1", "line 2, column settings: expected a JSON object"),
        ("members.csv", "\n1,", "\n2,", "line 2, column format: format 2"),
        ("instances.csv", ",0.01,", ",soon,", "line 2, column modularity/#seconds: .*'soon'"),
        ("instances.csv", ",0.01,", ',"0,01",', "line 2, column modularity/#seconds: .*no comma"),
        ("instances.csv", "family,", "name,", "line 1: two columns are named name"),
        ("instances.csv", "key001", "key000", "line 3, column key: an earlier row"),
        ("runs.csv", "cutoff", "limit", "line 1: no column is named cutoff"),
        ("runs.csv", "key000", "key", "line 2, column instance: expected a key"),
        ("runs.csv", "kissat", "kisat", "line 2, column member: .*did you mean kissat"),
        ("runs.csv", "10.0,test", "NA,test", "line 2, column cutoff: expected a number of seconds"),
        ("runs.csv", "test,", "test,flips", "line 2, column stats: expected NAME=NUMBER"),
        ("runs.csv", ",test,", "", "line 2, column host: missing"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_column(edited, name, old, new, message):
    with pytest.raises(InputError, match=f"{name}: {message}"):
        edited(name, lambda text: text.replace(old, new, 1))
