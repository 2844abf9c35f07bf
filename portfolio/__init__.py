"""A SAT meta-solver: it measures a formula and picks the algorithm that suits it.

The names in `__all__` are the whole public interface. Every sub-package is internal.
"""

from importlib import import_module

from portfolio.errors import InputError, PortfolioError, UsageError, WrongAnswerError
from portfolio.hints import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from portfolio.answering.batch import batch
    from portfolio.answering.recommend import recommend
    from portfolio.answering.solve import solve
    from portfolio.answering.solver import Solver
    from portfolio.backends.interface import Backend, Outcome, Task
    from portfolio.backends.outside.conformance import check_backend
    from portfolio.backends.parameters import Parameter
    from portfolio.formula.cnf import Formula
    from portfolio.generators.families import generate
    from portfolio.learning.collecting.collection import collect
    from portfolio.learning.evaluating.evaluation import evaluate
    from portfolio.learning.formats.transfer import export_runs, import_runs
    from portfolio.learning.retraining.training import train
    from portfolio.reporting.page import report
    from portfolio.solving.measure import extract_features
    from portfolio.solving.result import Result
    from portfolio.tuning.tuner import tune

__version__ = "0.1.0"
__all__ = [
    "Backend",
    "Formula",
    "InputError",
    "Outcome",
    "Parameter",
    "PortfolioError",
    "Result",
    "Solver",
    "Task",
    "UsageError",
    "WrongAnswerError",
    "batch",
    "check_backend",
    "collect",
    "evaluate",
    "export_runs",
    "extract_features",
    "generate",
    "import_runs",
    "recommend",
    "report",
    "solve",
    "train",
    "tune",
]

# Imported on first use, so that solving never pays for scikit-learn.
_HOMES = {
    "Backend": "backends.interface",
    "Formula": "formula.cnf",
    "Outcome": "backends.interface",
    "Parameter": "backends.parameters",
    "Result": "solving.result",
    "Solver": "answering.solver",
    "Task": "backends.interface",
    "batch": "answering.batch",
    "check_backend": "backends.outside.conformance",
    "collect": "learning.collecting.collection",
    "evaluate": "learning.evaluating.evaluation",
    "export_runs": "learning.formats.transfer",
    "extract_features": "solving.measure",
    "generate": "generators.families",
    "import_runs": "learning.formats.transfer",
    "recommend": "answering.recommend",
    "report": "reporting.page",
    "solve": "answering.solve",
    "train": "learning.retraining.training",
    "tune": "tuning.tuner",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'portfolio' has no attribute {name!r}")
    try:
        return getattr(import_module(f"portfolio.{_HOMES[name]}"), name)
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("portfolio."):
            raise
        # In a clone, Python finds the source folder before the installed package.
        raise ImportError(
            f"{error.name} is not compiled for this Python. In a clone of Portfolio, run "
            "`pip install -e .`; to use a copy that is installed, start from another folder."
        ) from None


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
