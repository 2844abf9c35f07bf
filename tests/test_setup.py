"""What `setup.py` adds to an editable installation."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
WRITE_FINDER = """
import pathlib, sys, types, unittest.mock
for name in ("", ".command.build_ext", ".command.editable_wheel"):
    sys.modules[f"setuptools{name}"] = unittest.mock.Mock(build_ext=object, editable_wheel=object)
sys.modules["Cython.Build"] = unittest.mock.Mock()
import setup
write = lambda name, text: pathlib.Path(sys.argv[1], name).write_text(text)
setup.SmallFinder()(types.SimpleNamespace(writestr=write))
"""
USE_FINDER = """
import site, sys
site.addsitedir(".")
import portfolio.features.basic, portfolio.models
print(portfolio.models.__file__, "pathlib" in sys.modules)
import features
"""


@pytest.fixture(autouse=True)
def finder(tmp_path):
    subprocess.run([sys.executable, "-c", WRITE_FINDER, tmp_path], cwd=ROOT, check=True)


@pytest.mark.parametrize("is_package", [False, True])
def test_a_folder_named_portfolio_wins_only_if_it_is_a_package(is_package, tmp_path):
    (tmp_path / "portfolio").mkdir()
    if is_package:
        (tmp_path / "portfolio" / "__init__.py").touch()
    script = "import site; site.addsitedir('.'); import portfolio; print(portfolio.__file__)"
    printed = subprocess.check_output([sys.executable, "-S", "-c", script], cwd=tmp_path, text=True)
    parent = tmp_path if is_package else ROOT
    assert printed == f"{parent.resolve() / 'portfolio' / '__init__.py'}\n"


def test_the_finder_maps_the_folders_and_nothing_else(tmp_path):
    command = [sys.executable, "-S", "-c", USE_FINDER]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert finished.stdout == f"{ROOT.resolve() / 'models' / '__init__.py'} False\n"
    assert "No module named 'features'" in finished.stderr
