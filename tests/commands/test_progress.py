"""Long work shows progress on a terminal, and that of `train` in a log too."""

import signal
import sys
from io import StringIO

import pytest

from portfolio.commands.main import main
from portfolio.commands.terminal import Activity, progress_bar
from tests.support.processes import eventually


class Screen(StringIO):
    def isatty(self):
        return True


class Seen(Exception):
    pass


@pytest.fixture
def terminal(monkeypatch):
    """Gives a function, since pytest sets standard error anew when the test itself starts."""
    monkeypatch.setenv("TERM", "xterm")
    for name in ("_FIRST_DELAY", "_REDRAW_INTERVAL", "_TICK"):
        monkeypatch.setattr(f"portfolio.commands.terminal.{name}", 0.01)

    def attach():
        monkeypatch.setattr(sys, "stderr", screen := Screen())
        return lambda text: eventually(lambda: text in screen.getvalue()) and screen.getvalue()

    return attach


@pytest.mark.parametrize(
    ("words", "work", "text"),
    [
        ("report", "reporting.page.report", "analysing the runs"),
        ("export --csv out", "learning.formats.transfer.export_runs", "exporting"),
        ("import --csv in --data store", "learning.formats.transfer.import_runs", "importing"),
        ("evaluate", "learning.evaluating.evaluation.evaluate", "cross-validating"),
        ("train --out model", "learning.retraining.training.train", "training the selector"),
        ("collect f.cnf --data store", "commands.collect.collect", "collecting"),
        ("verify f.cnf --proof p", "commands.verify.verify_proof", "checking the proof"),
        ("features f.cnf", "commands.features.extract", "formula 1 of 1, f.cnf"),
        ("generate uniform --count 3 --out set", "commands.generate.generate", "formula 1 of 3"),
    ],
)
def test_a_command_says_what_takes_long(terminal, cnf_file, monkeypatch, words, work, text):
    def take_long(*arguments, **keywords):
        assert shown(text)
        raise Seen

    monkeypatch.chdir(cnf_file([[1]], "f.cnf").parent)
    monkeypatch.setattr(f"portfolio.{work}", take_long)
    shown = terminal()
    with pytest.raises(Seen):
        main(words.split())


def test_the_bar_counts_and_leaves_nothing_behind(terminal):
    shown, handler = terminal(), signal.getsignal(signal.SIGALRM)
    with progress_bar("formulas", "fitting") as progress:
        progress(1, 4)
        assert shown("1/4 formulas")
        progress(4, 4)
        assert eventually(lambda: shown(" s: ").endswith("fitting"))
    assert shown(" s: ").endswith("\r\x1b[K")
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)
    assert signal.getsignal(signal.SIGALRM) == handler


def test_the_log_of_train_gets_plain_lines(monkeypatch, tmp_path):
    def take_long(*arguments, progress, **keywords):
        progress(1, 4)
        assert eventually(lambda: " s: 1/4 formulas, " in log.getvalue())
        progress(4, 4)
        assert eventually(lambda: "training the selector, and judging it\n" in log.getvalue())
        raise Seen

    for name in ("_FIRST_LOG_DELAY", "_LONGEST_LOG_INTERVAL", "_TICK"):
        monkeypatch.setattr(f"portfolio.commands.terminal.{name}", 0.01)
    monkeypatch.setattr("portfolio.learning.retraining.training.train", take_long)
    monkeypatch.setattr(sys, "stderr", log := StringIO())
    with pytest.raises(Seen):
        main(["train", "--out", str(tmp_path / "model")])
    assert "\r" not in log.getvalue() and "\x1b" not in log.getvalue()


def test_a_log_gets_none_unless_asked(terminal, capsys):
    with Activity("working"):
        assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)
    assert capsys.readouterr() == ("", "")
