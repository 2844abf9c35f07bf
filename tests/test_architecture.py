"""Imports point down the tables in docs/architecture.md.

Sources are read as text, since Cython has no parser to borrow, and so imports that are made late
or only for type checking count too.
"""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import portfolio
from tests.manual.pages import ROOT, code_spans, tables

TOP = "top"
"""The package's `__init__`, `__main__` and public names, and the recipes of the shipped data."""
DATA = ("models", "training_data")
FOLDERS = ("portfolio", "features", *DATA)
ROWS = [code_spans(row[0]) for row in tables("docs/architecture.md")[0][1:]]
DEPTHS = {TOP: -1} | {Path(path).stem: depth for depth, row in enumerate(ROWS) for path in row}
SOURCES = sorted(
    path.relative_to(ROOT)
    for folder in FOLDERS
    for path in (ROOT / folder).rglob("*")
    if path.suffix in (".py", ".pyi", ".pyx", ".pxd", ".pxi", ".h")
)
NOT_INSTALLED = {"features", *DATA, "tests", "benchmarks", "cli"}
NOT_FOR_SOLVING = {"sklearn", "scipy", "joblib", "optuna", "sqlalchemy", "plotly", "jinja2"}
BUILT_ON_AN_ENGINE = {
    "backends": {("parts.circuit", "complete.cdcl"), ("parts.incremental", "complete.bundled")}
}
UNTOLD = "a module that the text does not name"


def dotted(path):
    parts = path.with_suffix("").parts
    return ".".join(parts if parts[0] == "portfolio" else ("portfolio", *parts))


def part_of(name):
    _, first, *rest = name.split(".")
    is_recipe = first in DATA and rest[-1:] not in ([], ["__init__"])
    return TOP if is_recipe or first in ("__init__", "__main__", "*", *portfolio.__all__) else first


def imported(path, text):
    """The dotted names that a source reaches, in any way."""
    text = re.sub(r"#(?!include).*|`[^`\n]*`", "", text).replace("\\\n", " ")
    statements = r"(?m)(?:^|[;:])[ \t]*(?:from\s+([.\w]+)\s*)?\bc?import\b *(\([^)]*\)|[^\n;]*)"
    for origin, listed in re.findall(statements, text):
        if dots := len(origin) - len(origin.lstrip(".")):
            origin = ".".join([*dotted(path).split(".")[:-dots], origin[dots:]]).rstrip(".")
        for name, alias in re.findall(r"([\w.*]+)(\s+as\s+\w+)?", listed):
            yield (
                f"{origin}.{name}" if origin else UNTOLD if name == "portfolio" and alias else name
            )
    yield from re.findall(r"(?<![\w.])portfolio(?:\.\w+)+", text)
    for literal in re.findall(r"""(?:import_module|__import__)\(\s*(?:f?["']([\w.]*))?""", text):
        is_told = literal.split(".")[0] and literal.rstrip(".") != "portfolio"
        yield literal if is_told else UNTOLD
    for included in re.findall(r"""(?:include|extern from) +["']([\w./]+/[\w.]+)["']""", text):
        for base in (ROOT / path.parent, ROOT):
            if (base / included).exists():
                yield dotted((base / included).resolve().relative_to(ROOT))


def is_forbidden(own, name):
    package, _, inner = name.partition(".")
    if name == UNTOLD:
        return own != TOP
    if package != "portfolio":
        is_heavy = package in NOT_FOR_SOLVING and DEPTHS[own] >= DEPTHS["solving"]
        # Cython finds the headers of `features` under the name of the folder.
        return is_heavy or package in NOT_INSTALLED - {own}
    if inner in ("", "__version__") or part_of(name) == own:
        return False
    return DEPTHS.get(part_of(name), -1) <= DEPTHS[own]


def faults(path, text):
    own = part_of(dotted(path))
    return sorted({name for name in imported(path, text) if is_forbidden(own, name)})


def test_the_table_has_a_row_for_every_source_and_no_other():
    assert {part_of(dotted(path)) for path in SOURCES} == set(DEPTHS)
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    assert packages - {"tests", "benchmarks"} == set(FOLDERS)


def test_imports_point_down():
    found = {str(path): faults(path, (ROOT / path).read_text()) for path in SOURCES}
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "text",
    [
        "import portfolio.learning.runs.store",
        "import os, portfolio.learning as learning",
        "from portfolio.learning.runs.store import Store",
        "from portfolio import errors, learning",
        "from portfolio import (\n    errors,  # first (of two)\n    learning as other,\n)",
        "from portfolio import errors, \\\n    learning",
        "from portfolio import train",
        "from portfolio import *",
        "import portfolio\nportfolio.train()",
        "import portfolio as p",
        "from .. import learning",
        "from ..learning.runs.store import Store",
        "def late():\n    from portfolio import tuning",
        "if True: from portfolio import tuning",
        "import os; from portfolio import tuning",
        "from portfolio.generators.sampling cimport Random",
        "from ..generators cimport sampling",
        "cimport portfolio.generators.sampling",
        'include "../generators/sampling.pyx"',
        'cdef extern from "portfolio/generators/sampling.pyx":',
        'import_module("portfolio.learning.runs.store")',
        'import_module(f"portfolio.{name}")',
        'import_module("..learning", __package__)',
        "importlib.import_module(name)",
        '__import__("optuna")',
        "from portfolio.models import tuned_recipe",
        "from portfolio.in_no_layer import anything",
        "from features import extract",
        "import benchmarks.harness",
        "from sklearn.ensemble import ExtraTreesRegressor",
        "import os, plotly",
    ],
)
def test_no_form_of_import_slips_through(text):
    assert faults(Path("portfolio/solving/solve.py"), text)


@pytest.mark.parametrize(
    ("part", "importer", "late_import"),
    [("processes", "pool", "cluster"), ("solving", "forecast", "selector.selector")],
)
def test_no_import_circle(part, importer, late_import):
    paths = [path for path in SOURCES if part_of(dotted(path)) == part]
    modules = set(map(dotted, paths))
    graph = {module: set() for module in modules}
    for path in paths:
        for name in imported(path, (ROOT / path).read_text()):
            graph[dotted(path)] |= {name, name.rpartition(".")[0]} & modules
    assert f"portfolio.{part}.{late_import}" in graph[f"portfolio.{part}.{importer}"]
    TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(("table", "package"), [(1, "backends"), (2, "learning")])
def test_imports_point_down_within_a_package(table, package):
    rows = [code_spans(row[0]) for row in tables("docs/architecture.md")[table][1:]]
    depths = {Path(path).name: depth for depth, row in enumerate(rows) for path in row}
    inner = [path for path in SOURCES if path.parts[1] == package and len(path.parts) > 3]
    assert {path.parts[2] for path in inner} == set(depths)
    upward = set()
    for path in inner:
        own = path.parts[2]
        for name in imported(path, (ROOT / path).read_text()):
            match name.split("."):
                case ["portfolio", first, other, module, *_] if first == package and other != own:
                    if depths.get(other, len(rows)) <= depths[own]:
                        upward.add((f"{own}.{path.parts[3]}", f"{other}.{module}"))
    assert upward == BUILT_ON_AN_ENGINE.get(package, set())


def test_the_folders_of_the_tests_are_those_of_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/*/**/*.py")}
    strays = {
        str(folder)
        for folder in folders
        if not any((base / folder).is_dir() for base in (ROOT, ROOT / "portfolio"))
    }
    assert strays == {Path(row[0].strip("`")).name for row in tables("docs/testing.md")[0][1:]}


def test_parts_in_one_row_do_not_import_each_other():
    assert faults(Path("portfolio/tuning/tuner.py"), "from portfolio import reporting")
