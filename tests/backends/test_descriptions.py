import pytest

from portfolio.backends.descriptions import describe


@pytest.mark.parametrize(
    ("backend", "settings", "start", "end"),
    [
        ("parity", {"fallback": False}, "Recovers XOR", "elimination"),
        ("walksat", {}, "Stochastic local search", "none"),
        ("walksat", {"rule": "novelty", "noise": 0.3}, "Local search that", "; set to noise=0.3"),
        ("kissat", {"sweep": False}, "Kissat", "; set to sweep=false"),
        ("neurosat", {"weights": "My.weights"}, "A trained", "; set to weights=My.weights"),
        ("command", {}, "Your own solver", "command"),
        ("absent", {}, "The backend absent", "not installed here"),
    ],
)
def test_every_member_gets_a_line(backend, settings, start, end):
    line = describe(backend, settings)
    assert line.startswith(start) and line.endswith(end)


def test_a_solver_of_a_scenario_gets_none():
    assert describe("", {}) == ""
