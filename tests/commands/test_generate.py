from pathlib import Path

import pytest

from portfolio.commands.main import main
from portfolio.formula.reader import read
from portfolio.generators.families import FAMILIES, generate


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_comment_is_the_command_that_remakes_the_formula(family, capsys):
    assert main(["generate", family, "--seed", "3", "--shuffle"]) == 0
    text = capsys.readouterr().out
    assert main([*text.splitlines()[0].split()[2:], "--out", "again.cnf"]) == 0
    assert Path("again.cnf").read_text() == text
    assert list(read("again.cnf", strict=True)) == list(generate(family, seed=3, shuffle=True))


def test_count_fills_a_folder_with_consecutive_seeds():
    for ratio in ("2", "3"):
        words = ["uniform", "--ratio", ratio, "--seed", "5", "--count", "2", "--out", "new/set"]
        assert main(["generate", *words]) == 0
    found = [list(read(path)) for path in sorted(Path("new/set").iterdir())]
    assert found == [list(generate("uniform", ratio=r, seed=s)) for r in (2, 3) for s in (5, 6)]


@pytest.mark.parametrize(("flags", "twins"), [([], (True, False)), (["--satisfiable"], (True,))])
def test_a_folder_gets_sr_formulas_in_pairs(flags, twins):
    assert main(["generate", "sr", *flags, "--count", "2", "--out", "set"]) == 0
    found = [list(read(path)) for path in sorted(Path("set").iterdir())]
    assert found == [list(generate("sr", satisfiable=t, seed=s)) for t in twins for s in (0, 1)]


@pytest.mark.parametrize(("suffix", "magic"), [("gz", b"\x1f"), ("bz2", b"BZh"), ("xz", b"\xfd")])
def test_the_suffix_chooses_the_compression(suffix, magic):
    path = Path(f"holes.cnf.{suffix}")
    assert main(["generate", "pigeonhole", "--out", str(path)]) == 0
    assert path.read_bytes().startswith(magic)
    assert list(read(path)) == list(generate("pigeonhole"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("uniform --count 2", "needs --out"),
        ("uniform --variables many", "variables must be an integer"),
        ("uniform --seed 2147483647 --count 2 --out set", "seed must be"),
        ("tseitin --vertices 3 --out set/one.cnf", "more vertices"),
    ],
)
def test_bad_usage_writes_nothing(words, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["generate", *words.split()])
    assert message in capsys.readouterr().err
    assert not list(Path().iterdir())


def test_a_file_in_the_place_of_the_folder(capsys):
    Path("taken").touch()
    assert main(["generate", "uniform", "--count", "1", "--out", "taken"]) == 1
    assert "cannot write: Not a directory" in capsys.readouterr().err
