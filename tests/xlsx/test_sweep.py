"""A seeded sample of the sweep, which `make accuracy` runs whole."""

import random

from saebook._xlsx.calc.functions import all_functions
from tests.support import needs_libreoffice
from tests.xlsx.sweep.cases import all_cases
from tests.xlsx.sweep.verdicts import Verdict, sweep

SAMPLE = 4_000


@needs_libreoffice
def test_every_function_is_swept_and_no_result_is_wrong(tmp_path):
    cases = all_cases()
    sound = [case for case in cases if not case.place]
    assert {case.function for case in sound} == all_functions().keys()
    found = sweep(sound + random.Random(1).sample(cases, SAMPLE), tmp_path)
    assert {str(case): results for case, (verdict, *results) in found.items() if verdict is Verdict.WRONG} == {}
    assert [str(case) for case in sound if found[case][0] is Verdict.DECLINED] == []
    assert sum(verdict is Verdict.DECLINED for verdict, *_ in found.values()) < SAMPLE / 8
