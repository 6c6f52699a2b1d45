import pytest

from fieldrel.errors import InputError
from fieldrel.study.requirement import Requirement
from fieldrel.study.toml import validate

MTBF = {"indicator": "mtbf", "at_least": 100}


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"indicator": "mtbf"}, "exactly one of"),
        (MTBF | {"at_most": 200}, "exactly one of"),
        ({"indicator": "availability", "at_least": 99.9}, "write 99.9% as 0.999"),
        ({"indicator": "reliability", "at_least": 0.9}, "needs `hours`"),
        (MTBF | {"hours": 24}, "applies to reliability, "),
        (MTBF | {"gamma_percent": 90}, "life only"),
        ({"indicator": "life", "at_least": 5, "gamma_percent": 0.9}, "write 90"),
        ({"indicator": "mttr", "at_most": 2, "rule": "anytime"}, "needs mtbf or reliability"),
        ({"indicator": "mttr", "at_most": 2, "rule": "fixed", "acceptable": 3}, "needs mtbf"),
        (MTBF | {"acceptable": 200}, "set `rule`"),
        (MTBF | {"rule": "fixed"}, "needs `acceptable`"),
        (MTBF | {"rule": "sequential", "acceptable": 50}, "must exceed"),
        (MTBF | {"rule": "fixed", "max_hours": 900}, "together"),
    ],
)
def test_an_unusable_requirement_is_explained(terms, words):
    with pytest.raises(InputError, match=words):
        validate(Requirement, {"name": "R", **terms}, "study.toml")
