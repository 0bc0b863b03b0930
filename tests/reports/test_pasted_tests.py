import pytest

import orbit_properties as op
from support.sound_codes import rounded_solver


def test_the_tests_of_a_report_can_all_be_pasted_into_one_file():
    def solve(M, e):
        if e < 0.3:
            raise KeyError
        if e > 0.7:
            raise ZeroDivisionError
        return rounded_solver(M, e)

    report = op.check(op.KeplerSolver(solve, regimes=["elliptic"], isolate=False), examples=20)
    exec("".join(failure.reproducer for failure in report.failures), names := {"solve": solve})
    tests = [test for name, test in names.items() if name.startswith("test_")]
    assert len(tests) == len(report.failures) == 2
    for test in tests:
        with pytest.raises(AssertionError, match="raised"):
            test()
