"""What a new user meets first: the help, and the answer to a mistyped name."""

import shlex
import subprocess
import sys

import pytest

from portfolio.commands.main import COMMANDS, load_command, main
from portfolio.generators.families import FAMILIES
from portfolio.tuning.tuner import DEFAULT_BUDGET


@pytest.fixture
def refusal(capsys, cnf_file, monkeypatch):
    monkeypatch.chdir(cnf_file([[1]], "f.cnf").parent)

    def run(words):
        with pytest.raises(SystemExit, match="2"):
            main(words.split())
        output, errors = capsys.readouterr()
        assert not output and errors.startswith("usage: portfolio")
        return errors

    return run


def help_of(words, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*words.split(), "--help"])
    return capsys.readouterr().out


@pytest.mark.parametrize("words", ["", *COMMANDS, *(f"generate {name}" for name in FAMILIES)])
def test_the_help_ends_in_examples_that_parse(words, capsys):
    examples = help_of(words, capsys).partition("\nexamples:\n")[2]
    assert f"portfolio {words}" in examples
    for command in examples.replace("|", "\n").splitlines():
        program, name, *rest = shlex.split(command.partition(">")[0])
        assert program == "portfolio"
        load_command(name)[0].parse_args(rest)


@pytest.mark.parametrize("command", ["tune", "train"])
def test_the_help_gives_the_true_default_budget(command, capsys):
    assert f"(default: {DEFAULT_BUDGET:g})" in " ".join(help_of(command, capsys).split())


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("slove f.cnf", "solve"),
        ("f.cnf --tim=3", "--time"),
        ("--verison", "--version"),
        ("solve f.cnf --timeuot 3", "--timeout"),
        ("solve f.cnf --time=3", "--timeout"),
        ("solve f.cnf -timeout 3", "--timeout"),
        ("train f.cnf --ot model", "--out"),
        ("solve f.cnf --backend KISSAT", "kissat"),
        ("solve f.cnf --backend cube", "cube-and-conquer"),
        ("solve f.cnf --backend kissat --set stabel=1", "stable"),
        ("trace f.cnf --backend dpl", "dpll"),
        ("backends walksta", "walksat"),
        ("tune kisat f.cnf --out tuned", "kissat"),
        ("features f.cnf --groups basc", "basic"),
        ("collect f.cnf --data store --study phaes", "phase"),
        ("generate unifrom", "uniform"),
        ("generate uniform --vars 3", "--variables"),
    ],
)
def test_a_mistyped_name_gets_a_suggestion(refusal, words, meant):
    assert refusal(words).endswith(f"did you mean {meant}?\n")


def test_without_a_near_name_the_choices_are_listed(refusal):
    assert "choose from -h, --help, --json" in refusal("backends --verbose")
    assert all(f"\n  {name} " in refusal("") for name in COMMANDS)


def test_what_only_looks_like_a_flag_is_a_value():
    parser, _ = load_command("solve")
    parsed = parser.parse_args(["-qn", "--assume", "-1,4", "--proof", "-a b", "--", "--odd.cnf"])
    assert (parsed.quiet, parsed.no_model, parsed.assume) == (True, True, [-1, 4])
    assert (parsed.proof, parsed.file) == ("-a b", "--odd.cnf")


@pytest.mark.parametrize(
    ("names", "unwanted"),
    [(["solve"], {"shutil", "numpy"}), (list(COMMANDS), {"sklearn", "optuna", "plotly"})],
)
def test_reading_the_flags_loads_nothing_heavy(names, unwanted):
    script = f"""
import sys
before = set(sys.modules)
from portfolio.commands.main import load_command
for name in {names}:
    load_command(name)
print(*set(sys.modules) - before)
"""
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "portfolio.commands.solve" in loaded and not unwanted.intersection(loaded)
