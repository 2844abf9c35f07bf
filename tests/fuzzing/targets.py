"""Every target by name."""

from tests.fuzzing.dialects import DIALECTS
from tests.fuzzing.evidence import ANSWERS, DRAT, DSR, LRAT
from tests.fuzzing.formulas import DIMACS, WCNF
from tests.fuzzing.models import MODELS, TUNED

TARGETS = {
    "dimacs": DIMACS,
    "wcnf": WCNF,
    "dialects": DIALECTS,
    "drat": DRAT,
    "dsr": DSR,
    "lrat": LRAT,
    "answers": ANSWERS,
    "models": MODELS,
    "tuned": TUNED,
}
