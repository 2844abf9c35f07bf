"""The stages of a run with the shipped model."""

from types import SimpleNamespace

import pytest

from portfolio import Formula
from portfolio.solving import forecast
from portfolio.solving.member import Needs
from portfolio.solving.runner import Observer


@pytest.mark.parametrize(("is_loaded", "more"), [(True, 0), (False, forecast.CONSULTING_SECONDS)])
def test_the_first_try_lasts_as_long_as_consulting_would(monkeypatch, is_loaded, more):
    monkeypatch.setattr(forecast, "_is_selector_imported", lambda: is_loaded)
    runner = SimpleNamespace(request=SimpleNamespace(cores=1), gone=set(), seconds_left=lambda: 1e9)
    stages = forecast.Forecast(Observer(), Needs(), None, None).stages(runner, Formula([]), 100)
    chances, seconds = next(stages)
    assert ([member.name for member in chances.members], seconds) == (["kissat"], 100 + more)
