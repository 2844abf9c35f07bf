import pytest

import portfolio
from portfolio.learning.runs.records import Records
from portfolio.solving.member import Member
from tests.learning.synthetic import make_store
from tests.reporting.browsing import FAMILIES, FILE, MEMBER, OTHERS
from tests.reporting.made_up import add, add_branching_study, add_phase_series


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    """A page with every section filled, thirteen members and awkward names."""
    records = add_phase_series(add_branching_study(Records(), lambda features: 2), peak=4.25)
    for index in range(20):
        runs = {"kissat": ("TIMEOUT", 3.0), MEMBER: (1 + index % 5) / 10}
        runs |= dict.fromkeys(OTHERS, ("TIMEOUT", 2.0))
        add(records, FAMILIES[index % 5], runs, {"density": 20 + index}, FILE)
    records.members[MEMBER] = Member(MEMBER, "kissat", {"stable": 2})
    folder = tmp_path_factory.mktemp("report")
    portfolio.report(data=make_store(folder / "s", records), out=folder / "page.html", jobs=1)
    return folder / "page.html"
