import signal

import pytest
from hypothesis import HealthCheck, settings

from portfolio.backends.complete.bundled import library
from portfolio.backends.parts.incremental import interface, wrapped
from tests.support import dimacs_text, random_ksat

settings.register_profile(
    "whatever the machine",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("whatever the machine")

# A shell starts a background job with SIGINT ignored, and the tests of Ctrl-C would then hang.
signal.signal(signal.SIGINT, signal.default_int_handler)
FIRST_HANDLERS = {
    number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)
}


@pytest.fixture(autouse=True)
def first_signal_handlers():
    """The solve command keeps its handlers until exit, and a later test's fork would get them."""
    for number, handler in FIRST_HANDLERS.items():
        signal.signal(number, handler)


@pytest.fixture
def cnf_file(tmp_path):
    def write(clauses, name="formula.cnf"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dimacs_text(clauses))
        return path

    return write


@pytest.fixture(scope="session")
def intractable():
    """Unsatisfiable, without structure, and far beyond every backend."""
    return random_ksat(2000, 4.6)


@pytest.fixture
def documented_route(monkeypatch):
    """As with a python-sat whose library hides the solvers' symbols."""
    monkeypatch.setattr(library, "DIRECT_LIBRARY", None)
    monkeypatch.setattr(interface, "WrappedSolver", wrapped.WrappedSolver, raising=False)


@pytest.fixture(params=["direct", "documented"])
def either_route(request):
    if request.param == "documented":
        request.getfixturevalue("documented_route")
