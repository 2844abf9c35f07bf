"""Training the network. The tests of its steps run only where PyTorch is installed."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from portfolio.backends.incomplete.neurosat.weights import SHIPPED, read_weights
from portfolio.commands.main import main
from portfolio.errors import InputError, UsageError
from portfolio.formula.cnf import Formula
from portfolio.generators.sr import sr_pair
from portfolio.learning.neurosat import examples
from tests.backends.incomplete.neurosat.reference import OUTPUTS, pytorch_outputs
from tests.support import pigeonhole, run_backend, satisfies, signed


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def training(monkeypatch):
    """With small batches, and a checkpoint after the first step of the vote."""
    torch = pytest.importorskip("torch")
    from portfolio.learning.neurosat import trainer, training

    monkeypatch.setattr(trainer, "_LITERALS_PER_BATCH", 500)
    monkeypatch.setattr(training, "STEPS_PER_CHECKPOINT", 20)
    yield training
    torch.set_flush_denormal(False)


def read(warnings):
    return examples.read_examples(["."], lambda done, total: None, warnings.append)


def test_a_folder_is_labelled_and_what_cannot_be_used_is_skipped(cnf_file, monkeypatch):
    monkeypatch.setattr(examples, "_CONFLICTS_TO_DECIDE", 10)
    monkeypatch.setattr(examples, "_MOST_LITERALS", 1000)
    formulas = [[[1], [-1]], [[70, 70, -9], [9]], [], pigeonhole(9, 8), [[1, 2]] * 501]
    for number, clauses in enumerate(formulas):
        cnf_file(clauses, f"{number}.cnf")
    Path("5.cnf").write_text("p cnf x")
    Path("6.wcnf").write_text("h 1 0\n2 -1 0\n")
    found = read(warnings := [])
    assert [found.get(index).is_satisfiable for index in range(found.size)] == [False, True]
    assert (list(found.get(1).formula), found.get(1).model) == ([[2, -1], [1]], b"\0\1\1")
    reasons = ["trivial", "undecided", "more than 1,000", "5.cnf", "MaxSAT"]
    assert all(reason in warning for reason, warning in zip(reasons, warnings, strict=True))


def test_a_folder_needs_a_model_and_should_have_both_answers(cnf_file):
    cnf_file([[1], [-1]])
    with pytest.raises(InputError, match="learns from models"):
        read([])
    cnf_file([[1]])
    read(warnings := [])
    assert "always predict SAT" in warnings[0]


def test_the_near_model_keeps_the_values_that_it_can():
    example = examples.Example(Formula([[1], [-1, 2], [3, 4, 5]]))
    solver = example.solver()
    for free in ([1, 0, 0], [0, 1, 1], [0, 0, 1]):
        model = example.model_near(np.array([0, 0, *free], bool), solver)
        assert model.tolist() == [1, 1, *free]


def test_the_default_examples_are_those_of_the_shipped_weights():
    found = examples.generated_examples()
    assert found.description == read_weights(SHIPPED).training["formulas"]
    random = np.random.default_rng(0)
    for example in (found.draw(random, only_satisfiable=True) for _ in range(20)):
        assert satisfies(signed(example.model), example.formula)
    others = [found.get(index).is_satisfiable for index in range(found.size - 60, found.size)]
    assert 20 <= sum(others) <= 40


def test_without_pytorch_the_command_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert main(["train-neurosat", "--out", "new.weights"]) == 1
    assert "[neurosat]" in capsys.readouterr().err


def test_the_stored_outputs_are_pytorchs(training):
    stored, computed = json.loads(OUTPUTS.read_text()), pytorch_outputs()
    for key in stored:
        assert np.array(computed[key]) == pytest.approx(np.array(stored[key]), abs=1e-3)


def test_a_resumed_training_ends_in_the_same_weights(training, capsys):
    def interrupt(progress):
        if progress.step == 25:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        training.train_network([], "resumed", width=16, steps=41, seed=0, on_step=interrupt)
    assert run_backend("neurosat", [[1, 2]], {"weights": "resumed.checkpoint"}).status == "SAT"
    assert main(["train-neurosat", "--out", "resumed", "--steps", "42"]) == 1
    assert "steps: 41, not 42" in capsys.readouterr().err
    for out in ("whole", "resumed"):
        assert main(["train-neurosat", "--out", out, "--steps", "41"]) == 0
    assert capsys.readouterr().err.count("resuming after step 20") == 1
    assert Path("resumed").read_bytes() == Path("whole").read_bytes()
    assert sorted(map(str, Path().iterdir())) == ["resumed", "whole"]


def test_the_closing_hint_can_be_pasted_into_a_shell(training, capsys):
    assert main(["train-neurosat", "--out", "my net", "--steps", "1"]) == 0
    assert capsys.readouterr().out.endswith("--set 'weights=my net'\n")


def test_training_overwrites_no_file_of_another_kind(training, cnf_file):
    formula = cnf_file([[1, 2]], "mine/a.cnf")
    with pytest.raises(UsageError, match="would replace"):
        training.train_network(["mine"], str(formula), width=16, steps=1, seed=0)
    shutil.copyfile(formula, "new.checkpoint")
    with pytest.raises(InputError, match="not NeuroSAT weights"):
        training.train_network(["mine"], "new", width=16, steps=1, seed=0)
    assert Path("new.checkpoint").read_text() == formula.read_text()


def test_training_on_a_folder_solves_more_of_its_kind(training, cnf_file):
    for seed in range(20):
        cnf_file(list(sr_pair(10, seed)[seed % 4 > 0]), f"mine/{seed}.cnf")
    solved = {}
    for steps in ("1", "150"):
        assert main(["train-neurosat", "mine", "--out", steps, "--steps", steps]) == 0
        settings = {"weights": steps, "tries": 1, "rounds": 20}
        fresh = [run_backend("neurosat", sr_pair(10, seed)[1], settings) for seed in range(20, 70)]
        solved[steps] = sum(outcome.status == "SAT" for outcome in fresh)
    assert solved["150"] >= solved["1"] + 10
