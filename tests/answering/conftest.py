import pytest

from portfolio.answering import race


@pytest.fixture
def impatient(monkeypatch):
    """The portfolio joins a call at its first watch."""
    monkeypatch.setattr(race, "_FIRST_PATIENCE", 0.0)
    monkeypatch.setattr(race, "_PATIENCE_PER_CLAUSE", 0.0)
