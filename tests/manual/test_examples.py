"""Runs the examples of the README and the manual: each page's in order, in a folder of its own.

What cannot run here is parsed instead. A command that falls under no rule below fails the test.
"""

import ast
import gzip
import inspect
import lzma
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import pytest
import yaml

import portfolio
from portfolio.commands.main import main
from portfolio.solving.members_file import read_members
from portfolio.solving.selector.stored import is_tuned_file
from portfolio.solving.tuned_file import read_tuned
from portfolio.tuning.bench import Bench
from portfolio.tuning.campaign import Budget
from tests.manual.pages import PAGES, ROOT, code_blocks, parser_of
from tests.support import dimacs_text, pigeonhole, random_ksat

EXIT_CODES = {
    "inst.cnf": 10,
    "new.cnf": 10,
    "small.cnf": 10,
    "examples/coloring.cnf": 10,
    "choice.cnf": 10,
    "conflict.cnf": 20,
    "unsat.cnf": 20,
    "tseitin.cnf": 20,
    "examples/pigeons.cnf": 20,
    ".wcnf": 30,
    "--maxsat": 30,
}
"""Of `solve`, by the last of these that its line holds. Every other command must exit with 0."""

SMALLER = {r"--count \d+": "--count 1", "--variables 200 ": "--variables 12 "}
RUNS_IN_A_BUDGET = 8
IN_THIS_PROCESS = {"collect", "train", "tune", "evaluate", "report", "export", "import"}
"""They would spend most of their time on imports. The others go through the shell."""
SHIPPED = "shipped.runs"
"""Stands in for the shipped runs, which take minutes to learn from. `train` is --from-scratch."""

SYNTAX_ONLY = ("cd ", "git clone ", "dot ", "openssl ", "python setup.py ")
"""Other projects' programs, whose parsers are not at hand. test_pools.py runs the `openssl`."""
NOT_INSTALLED = ("atheris", "tests.fuzzing.sanitized")


def wcnf_text(seed):
    """All its clauses can hold, so every backend ends at once, on a cost of 0."""
    weights = ["h", "2", "5"] * 8
    lines = zip(weights, random_ksat(12, 2, seed=seed), strict=True)
    return "".join(f"{weight} {' '.join(map(str, clause))} 0\n" for weight, clause in lines)


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stand-ins")
    cnf = [dimacs_text(random_ksat(12, 2, seed=seed)).encode() for seed in range(3)]
    wcnf = [wcnf_text(seed).encode() for seed in range(3)]
    files = {
        "inst.cnf": cnf[0],
        "inst.cnf.gz": gzip.compress(cnf[0]),
        "inst.cnf.xz": lzma.compress(cnf[0]),
        "new.cnf": cnf[0],
        "unsat.cnf": dimacs_text(pigeonhole(4, 3)).encode(),
        "mine/a.cnf": cnf[1],
        "mine/b.cnf": cnf[2],
        "inst.wcnf": wcnf[0],
        "new.wcnf": wcnf[0],
        "wcnf/a.wcnf": wcnf[1],
        "wcnf/b.wcnf": wcnf[2],
    }
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    shutil.copytree(ROOT / "examples", folder / "examples")
    portfolio.collect([folder / "mine", folder / "wcnf"], data=folder / SHIPPED, jobs=1)
    portfolio.export_runs(folder / "SAT12-HAND", data=folder / SHIPPED, format="aslib")
    return folder


@pytest.fixture
def budget_of_runs(monkeypatch):
    """A tuning budget ends after so many runs, however fast the machine is."""
    benches, set_up = [], Bench.__init__

    def noted(bench, *arguments, **keywords):
        set_up(bench, *arguments, **keywords)
        benches.append(bench)

    spent = property(lambda budget: budget.seconds * benches[-1].new_runs / RUNS_IN_A_BUDGET)
    monkeypatch.setattr(Bench, "__init__", noted)
    monkeypatch.setattr(Budget, "spent", spent)


def commands(block):
    """Each command, with the output shown for it, or None outside a transcript."""
    if block.startswith("$ "):
        return re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block)
    text = re.sub(r"(?m)(^| +)# .*", "", block).replace("\\\n", " ")
    lines = re.findall(r"(?ms)^for .*?^done$|^[^\n]+", text)
    return [(command, None) for line in lines for command in line.split(" && ")]


def bash(*arguments):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["bash", *arguments],
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


def parse_portfolio(words):
    return parser_of(lambda: main(words)).parse_args(words[1:])


def parse_module(name, arguments):
    script = f"{name}.__main__" if find_spec(name).submodule_search_locations else name
    source = Path(find_spec(script).origin).read_text()
    assert name == "venv" or "parse_args(" in source, f"{name} has no parser, and would run"
    with pytest.MonkeyPatch.context() as patch:
        for missing in NOT_INSTALLED:
            patch.setitem(sys.modules, missing, mock.MagicMock())
        patch.delitem(sys.modules, script, raising=False)
        parser = parser_of(lambda: runpy.run_module(script, run_name="__main__"))
    parser.parse_args(arguments)


def parse_pip(arguments):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for extra in re.findall(r"\[(\w+)]", " ".join(arguments)):
        assert extra in project["optional-dependencies"]
    if find_spec("pip"):  # an environment that uv made has none
        # pip refuses a bad option before it comes to this one.
        command = [sys.executable, "-m", "pip", *arguments, "--help"]
        subprocess.run(command, check=True, capture_output=True)


def is_only_parsed(command, config):
    """Parses a command that needs other machines, a package index, PyTorch or hours."""
    words = shlex.split(re.sub(r'^(\w+=("[^"]*"|\S*)\s+)+', "", command))
    match words:
        case ["portfolio", *rest] if "--cluster" in rest:
            parse_portfolio(rest)
        case ["portfolio", "train-neurosat", *_]:
            parse_portfolio(words[1:])
        case ["python" | "python3", "-m", name, *rest]:
            parse_module(name, rest)
        case ["pip", *rest]:
            parse_pip(rest)
        case ["pytest", *rest]:
            config._parser.parse(rest)
        case ["dask", role, *rest]:
            import_module(f"distributed.cli.dask_{role}").main.make_context(role, rest)
        case _ if " ".join(words).startswith(SYNTAX_ONLY):
            assert bash("-n", "-c", command).returncode == 0
        case _:
            return False
    return True


def run_here(words, capsys):
    given = vars(parse_portfolio(words))
    more = ["--jobs", "1"] * ("jobs" in given) + ["--from-scratch"] * ("from_scratch" in given)
    reads_a_scenario = words[0] != "export" and given.get("aslib")
    if not (given.get("paths") or given.get("data") or reads_a_scenario):
        more += ["--data", SHIPPED]
    assert main([*words, *more]) == 0
    for written in (given.get("out"), given.get("data")):
        assert written is None or Path(written).stat().st_size
    return capsys.readouterr().out


def run_in_shell(command):
    expected = 0
    if re.search(r"portfolio( solve| -(?!-version|-help)|-minisat|$)", command.rpartition("|")[2]):
        expected = [code for name, code in EXIT_CODES.items() if name in command][-1]
    finished = bash("-e", "-c", command)
    assert (finished.returncode, finished.stderr) == (expected, ""), command
    return finished.stdout


def check_shell(block, capsys, config):
    for command, shown in commands(block):
        command = command.replace(".venv/bin/", "")
        if shown is not None and command.startswith("cat "):
            Path(command.removeprefix("cat ")).write_text(shown)
        elif not is_only_parsed(command, config):
            for large, small in SMALLER.items():
                command = re.sub(large, small, command)
            program, *words = shlex.split(command)
            is_here = program == "portfolio" and words[0] in IN_THIS_PROCESS
            output = run_here(words, capsys) if is_here else run_in_shell(command)
            if shown is not None:
                pattern = re.escape(shown).replace(re.escape("...\n"), r"(?:.*\n)*")
                assert re.fullmatch(pattern, output), f"{command} printed:\n{output}"


def check_python(block):
    if "cluster=" not in block:
        return exec(block, {})
    calls = [
        node
        for node in ast.walk(ast.parse(block))
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("portfolio.")
    ]
    assert calls
    for call in calls:
        signature = inspect.signature(getattr(portfolio, call.func.attr))
        signature.bind(*call.args, **{keyword.arg: keyword for keyword in call.keywords})


def check_toml(block):
    path = Path("example.toml")
    path.write_text(block)
    with mock.patch("shutil.which"):  # the solver that it names need not be installed
        assert read_tuned(path) if is_tuned_file(path) else read_members(path)


@pytest.mark.usefixtures("budget_of_runs")
@pytest.mark.parametrize("page", [page for page in PAGES if code_blocks(page)])
def test_the_examples_work(page, stand_ins, tmp_path, monkeypatch, capsys, pytestconfig):
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "work"))
    # A forest for each pair of members would take most of the time.
    monkeypatch.setattr("portfolio.learning.fitting.model._MAX_CANDIDATES", 2)
    # So would the real solves of each `train`, which test_verdict.py covers.
    monkeypatch.setattr(
        "portfolio.learning.retraining.training.time_solves", lambda *arguments: None
    )
    checks = {
        "sh": lambda block: check_shell(block, capsys, pytestconfig),
        "python": check_python,
        "toml": check_toml,
        "yaml": yaml.safe_load,
    }
    for language, block in code_blocks(page):
        if language != "text":
            checks[language](block)


@pytest.mark.parametrize(
    "block",
    [
        "portfolio solve inst.cnf --no-such-flag",
        "portfolio solve inst.cnf --backend dpll --set branching=none",
        "portfolio train mine/ --cluster tcp://head:8786",
        "portfolio collect missing/ --data mine.runs",
        "python -m tests.crosschecks.sat --no-such-flag",
        "pip install --no-such-flag .",
        "pytest --no-such-flag",
        "no-such-program inst.cnf",
        "$ portfolio solve inst.cnf -q\n...\ns UNSATISFIABLE\n",
    ],
)
def test_a_false_example_fails(block, stand_ins, tmp_path, monkeypatch, capsys, pytestconfig):
    if block.startswith("pip") and not find_spec("pip"):
        pytest.skip("needs pip")
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "work"))
    failures = (AssertionError, SystemExit, subprocess.CalledProcessError, pytest.UsageError)
    with pytest.raises(failures):
        check_shell(block, capsys, pytestconfig)


@pytest.mark.parametrize("example", sorted(path.name for path in ROOT.glob("examples/*.cnf")))
def test_an_example_formula_is_what_its_first_line_makes(example):
    text = (ROOT / "examples" / example).read_text()
    assert run_in_shell(text.splitlines()[0].removeprefix("c ")) == text
