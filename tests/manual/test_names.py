"""What the manual links to and names exists, and its lists of what is public are complete."""

import argparse
import dataclasses
import inspect
import json
import re
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module

import pytest

import portfolio
from portfolio.answering.batch import Batch
from portfolio.answering.recommend import Recommendation
from portfolio.backends.registry import ALL_BACKEND_NAMES, get_backend
from portfolio.commands import by_path, minisat
from portfolio.commands.main import COMMANDS, main
from portfolio.errors import UsageError
from portfolio.features.extract import ALL_GROUP_NAMES, get_group
from portfolio.features.kinds import KINDS, MAXSAT_KINDS
from portfolio.generators.families import FAMILIES
from portfolio.learning.collecting.collection import Collected
from portfolio.learning.evaluating.evaluation import Evaluation
from portfolio.learning.evaluating.maxsat import MaxSatEvaluation
from portfolio.learning.retraining.maxsat import MaxSatComparison
from portfolio.learning.retraining.training import Training
from portfolio.learning.retraining.verdict import Comparison
from portfolio.learning.runs.records import STATUSES
from portfolio.reporting.content import Finding
from portfolio.tuning.tuner import Tuning
from portfolio.tuning.verdict import ScoredHeldOut, Tuned
from tests.manual.pages import PAGES, ROOT, code_spans, parser_of, prose, tables

DATA_PAGES = sorted(
    str(path.relative_to(ROOT))
    for folder in ("models", "training_data")
    for path in (ROOT / folder).rglob("*.md")
)
BACKENDS = [get_backend(name) for name in ALL_BACKEND_NAMES]
PARAMETERS = [parameter for backend in BACKENDS for parameter in backend.parameters]
FLAG = re.compile(r"(?<!\S)--?[a-z][\w-]*")
PLUG_IN_CLASSES = ("Backend", "Task", "Outcome", "Parameter")
FOREIGN_WORDS = {"nohup", "clang", "libclang-rt-14-dev", "STORE-journal", "against_status", "NA"}


def links(page):
    """The file and the anchor of each link within the project."""
    targets = re.findall(r"]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    here = ROOT / page
    return [((here.parent / path).resolve() if path else here, anchor) for path, anchor in targets]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def flags_of(parser):
    flags = set()
    for action in parser._actions:
        flags.update(action.option_strings)
        if isinstance(action, argparse._SubParsersAction):
            flags.update(*map(flags_of, action.choices.values()))
    return flags


@cache
def command_flags(command):
    return flags_of(parser_of(lambda: main([command])))


@cache
def source_text(*folders):
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    sources = [path for path in paths if path.suffix in (".py", ".pyx", ".pxd", ".pxi", ".toml")]
    return "\n".join(f"{path.name}\n{path.read_text()}" for path in sources)


@cache
def source_words():
    text = source_text("portfolio", "features", "training_data", "benchmarks", "tests/fuzzing")
    features = (name for group in ALL_GROUP_NAMES for name in get_group(group).features)
    return {*features, *re.findall(r"\w+", text), *re.findall(r"[\w-]+", text)}


def table(page, heading):
    (rows,) = [rows[1:] for rows in tables(f"docs/{page}.md") if rows[0][0] == heading]
    return rows


def first_column(rows):
    return {span for row in rows for span in code_spans(row[0])}


def fields(kind):
    is_tuple = issubclass(kind, tuple)
    return set(kind._fields if is_tuple else (field.name for field in dataclasses.fields(kind)))


def public_names(value):
    return {name for name in dir(value) if not name.startswith("_")}


@pytest.mark.parametrize("page", PAGES + DATA_PAGES)
def test_links_resolve(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path), path


def test_the_indexes_lead_to_every_page():
    indexes = ("docs/README.md", "docs/engines/README.md")
    listed = {path for index in indexes for path, _ in links(index)}
    assert set(ROOT.glob("docs/**/*.md")) - listed <= {ROOT / "docs/README.md"}


@pytest.mark.parametrize("page", PAGES + DATA_PAGES)
def test_flags_exist(page):
    anywhere = set().union(*map(command_flags, COMMANDS), flags_of(by_path.make_parser()))
    anywhere.update(flags_of(minisat.make_parser()))
    scripts = source_text("benchmarks", "models", "training_data", "tests/fuzzing")
    anywhere.update(re.findall(r'"(--[\w-]+)"', scripts))
    if page == "docs/clusters.md":
        dask = import_module("distributed.cli.dask_worker").main.params
        anywhere.update(flag for option in dask for flag in (*option.opts, *option.secondary_opts))
    for span in code_spans(prose(page)):
        command = span.removeprefix("portfolio ").split()[0]
        known = command_flags(command) if command in COMMANDS else anywhere
        assert set(FLAG.findall(re.sub("python -[mc]", "", span))) <= known, span


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"generate"}))
def test_every_flag_is_in_the_manual(command):
    """The options of `generate` are many, and its page leaves them to `--help`."""
    text = " ".join((ROOT / page).read_text() for page in PAGES).replace("`", " ")
    assert command_flags(command) - {"-h"} <= set(FLAG.findall(text))


def accepts(name, value):
    for parameter in PARAMETERS:
        with suppress(UsageError):
            if parameter.name == name:
                parameter.parse(value)
                return True
    return False


@pytest.mark.parametrize("page", [page for page in PAGES if page.startswith("docs/engines/")])
def test_parameters_exist(page):
    for span in code_spans(prose(page)):
        for name, value in re.findall(r"\b([a-z_]+)=(\S+)", span):
            assert accepts(name, value), span
    for headings, *rows in tables(page):
        named = first_column(rows)
        if headings[0] in ("parameter", "switch"):
            assert named <= {parameter.name for parameter in PARAMETERS}
        for name in code_spans(headings[0]):
            assert named in [set(each.choices) for each in PARAMETERS if each.name == name]


@pytest.mark.parametrize("page", PAGES)
def test_names_and_paths_exist(page):
    spans = code_spans(prose(page))
    words = {span for span in spans if re.fullmatch(r"[A-Za-z][\w-]*", span)}
    assert words - source_words() - FOREIGN_WORDS == set()
    for span in spans:
        if re.fullmatch(r"(portfolio|features|tests|models|training_data|\.ci)/[\w/.*-]*", span):
            assert list(ROOT.glob(span)), span
        elif re.fullmatch(r"\w+\.(py|pyx|pxd|pxi)", span) and span != "models.py":
            assert span in ("setup.py", "cli.py") or f"{span}\n" in source_text("portfolio"), span


def test_the_tables_of_backends_are_the_registry():
    sat, maxsat, keys = (rows[1:] for rows in tables("docs/engines/README.md"))
    for problem, rows, columns in (("sat", sat, 3), ("maxsat", maxsat, 1)):
        stated = {
            name: [cell == "yes" for cell in row[2 : 2 + columns]]
            for row in rows
            for name in code_spans(row[0])
        }
        assert stated == {
            each.name: [each.complete, each.writes_proofs, each.takes_assumptions][:columns]
            for each in BACKENDS
            if each.problem == problem
        }
    assert first_column(keys) == set(printed_json("backends", "dpll")[0])


def printed_json(*words):
    command = [sys.executable, ROOT / "cli.py", *words, "--json"]
    return json.loads(subprocess.run(command, capture_output=True).stdout)


def test_the_keys_of_solve_are_complete():
    printed = printed_json("solve", ROOT / "examples/coloring.cnf")
    assert first_column(table("solving", "key")) == set(printed)


@pytest.mark.parametrize(
    ("page", "heading", "names"),
    [
        ("features", "group", set(ALL_GROUP_NAMES)),
        ("recommending", "key", fields(Recommendation)),
        ("generating", "family", set(FAMILIES)),
        ("formats", "status", set(STATUSES)),
        ("retraining", "key of `--json`", fields(Evaluation)),
        ("maxsat", "key of `--json`", fields(MaxSatEvaluation)),
        ("tuning", "key", fields(Tuning)),
        ("tuning", "key of a backend", fields(Tuned)),
        ("tuning", "key of `held_out`", fields(ScoredHeldOut)),
    ],
)
def test_a_table_is_complete(page, heading, names):
    assert first_column(table(page, heading)) == names


def test_every_feature_and_kind_is_listed():
    rows = table("features", "feature")
    listed = {name: row[1].strip("`") for row in rows for name in code_spans(row[0])}
    assert listed == {name: g for g in ALL_GROUP_NAMES for name in get_group(g).features}
    assert [row[0] for row in table("features", "kind")] == [k.name for k in KINDS + MAXSAT_KINDS]


@pytest.mark.parametrize("name", PLUG_IN_CLASSES)
def test_the_fields_for_plug_ins_exist(name):
    assert first_column(table("plugins", f"`{name}`")) <= fields(getattr(portfolio, name))


def bare_signature(name):
    parameters = [
        parameter.replace(default=parameter.empty, annotation=parameter.empty)
        for parameter in inspect.signature(getattr(portfolio, name)).parameters.values()
        if not parameter.name.startswith("_")
    ]
    return f"{name}{inspect.Signature(parameters)}"


def test_the_python_page_is_the_public_interface():
    functions, objects = table("python", "function"), table("python", "object")
    returned = {row[0][1:].partition("(")[0]: set(code_spans(row[1])) for row in functions}
    errors = first_column(table("python", "error"))
    classes = {*first_column(objects), *PLUG_IN_CLASSES, "Solver"}
    assert {*returned, *classes, *errors} == set(portfolio.__all__)
    assert first_column(table("incremental", "method")) == public_names(portfolio.Solver)
    assert first_column(functions) == set(map(bare_signature, returned))
    assert (returned["collect"], returned["train"]) == (fields(Collected), fields(Training))
    assert {row[0]: set(code_spans(row[1])) for row in objects} == {
        "`Formula`": public_names(portfolio.Formula),
        "`Result`": public_names(portfolio.Result()),
        "batch": public_names(Batch()) - public_names([]),
        "SAT comparison": fields(Comparison),
        "MaxSAT comparison": fields(MaxSatComparison),
        "finding": fields(Finding),
    }
