"""Vectorized code gets real batches, and a row's verdict must not depend on its neighbours."""

import json

import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from support import company_codes as codes
from support.lambert_solvers import careful

LAW = "neighbours_do_not_matter"
OPTIONS = {"regimes": ["elliptic", "circular"], "vectorized": True, "isolate": False}
ONE_REGIME = OPTIONS | {"regimes": ["elliptic"]}


def check(subject, examples=12, **options):
    return op.check(subject, examples=examples, corpus=False, **options)


def judged(report):
    return sum(report.cell(LAW, regime).judged for regime in report.regimes)


def only_fault(report):
    (failure,) = report.failures
    assert (failure.law, report.passed) == (LAW, False)
    assert failure.where.startswith("in a batch, and not alone")
    exec(failure.reproducer, tests := {"fn": report.subject.fn})
    with pytest.raises(AssertionError, match=LAW):
        next(test for name, test in tests.items() if name.startswith("test_"))()
    return failure


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize(
    ("kind", "fn", "rows", "examples"),
    [
        (op.KeplerSolver, codes.first_row_stops_all, 2, 12),
        (op.KeplerSolver, codes.any_row_stops_all, 2, 12),
        (op.KeplerSolver, codes.first_eccentricity, 2, 12),
        (op.KeplerSolver, codes.sorts_and_forgets, 2, 12),
        (op.KeplerSolver, codes.skips_the_tail, 5, 12),
        (op.KeplerSolver, codes.second_chunk_takes_the_first_e, 257, 100),
        (op.Propagator, codes.one_sign_for_all, 2, 3),
        (op.Propagator, codes.guesses_its_axes, 3, 3),
    ],
)
def test_a_fault_of_batches_is_one_fault_on_the_smallest_batch(kind, fn, rows, examples):
    failure = only_fault(check(kind(fn, **OPTIONS), examples))
    assert {len(column) for column in failure.inputs.values()} == {rows}


def test_batches_are_long_and_mixed_and_repeat_with_their_seed():
    seen = []

    def solve(M, e):
        seen.append((M.tolist(), e.tolist()))
        return oo.batch.eccentric_anomaly(M, e)

    subject = op.KeplerSolver(solve, **OPTIONS)
    report = check(subject, 100, laws=[LAW, "anomaly_is_odd"])
    assert (report.passed, report.notes) == (True, [])
    assert {2, 3, 7, 17, 65, 257, 1031} <= {len(M) for M, _ in seen}
    first, seen[:] = seen[:], []
    check(subject, 100, laws=[LAW, "anomaly_is_odd"])
    assert seen == first
    M, e = max(seen, key=lambda call: len(call[0]))
    assert min(M) < 0 < max(M)
    assert min(e) < 0.01 < 0.1 < max(e)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda r, v: (r, v),
        lambda r, v: (r.T, v.T),
        lambda r, v: np.array([r, v]),
        lambda r, v: np.stack([r, v], axis=1),
        lambda r, v: np.hstack([r, v]),
        lambda r, v: [*r.T, *v.T],
        lambda r, v: [*zip(r, v, strict=True)],
    ],
)
def test_the_rows_of_an_answer_may_lie_along_any_axis(arrange):
    subject = op.Propagator(lambda *x: arrange(*codes.fly(*x)), **ONE_REGIME)
    report = check(subject, 4, laws=[LAW])
    assert (report.passed, report.notes) == (True, [])
    assert judged(report) > 50


@pytest.mark.parametrize(
    ("kind", "fn", "words"),
    [
        (op.KeplerSolver, lambda M, e: codes.solve(M.item(), e.item()), "raised"),
        (op.KeplerSolver, lambda M, e: codes.newton(M[:4], e[:4]), "wrong shape"),
        (op.Propagator, lambda *x: np.concatenate(codes.fly(*x)), "wrong shape"),
    ],
)
def test_a_batch_with_no_answer_is_a_note(kind, fn, words):
    report = check(kind(fn, **ONE_REGIME), 4)
    assert report.passed
    assert [words in note for note in report.notes] == [True]


def swapped(fn):
    return lambda *columns: fn(*columns)[::-1]


@pytest.mark.parametrize(
    ("make", "fn"),
    [
        (
            lambda fn, **x: op.Formula("period", fn, **x),
            lambda a, mu: 2 * np.pi * a * (a / mu) ** 0.5,
        ),
        (
            lambda fn, **x: op.Formula("beta_squared", fn, ["yukawa"], **x),
            codes.row_by_row(oo.beta_squared, 0),
        ),
        (op.ElementConverter, codes.row_by_row(oo.elements, 2)),
        (lambda fn, **x: op.ElementConverter(to_state=fn, **x), codes.to_state),
        (op.LambertSolver, codes.row_by_row(careful, 3)),
    ],
    ids=["formula", "formula in a field", "to_elements", "to_state", "lambert"],
)
def test_every_kind_gets_batches(make, fn):
    subject = make(fn, vectorized=True, isolate=False)
    options = {"regimes": subject.regimes[:1], "vectorized": True, "isolate": False}
    report = check(make(fn, **options), 2, laws=[LAW])
    assert (report.passed, report.notes) == (True, [])
    (failure,) = check(make(swapped(fn), **options), 2, laws=[LAW]).failures
    assert failure.law == LAW


def test_a_row_that_fails_alone_is_another_fault():
    subject = op.KeplerSolver(lambda M, e: codes.newton(M, e) + (M < 0), **OPTIONS)
    assert [failure.laws[0] for failure in check(subject).failures] == ["agrees_with_oracle"]
    assert op.laws.neighbours_do_not_matter(subject, M=(1, -1), e=0.5).outcome == "right"


def test_columns_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="one length"):
        op.laws.neighbours_do_not_matter(op.KeplerSolver(print, **OPTIONS), M=(1, 2), e=(0,))
    start = {"r": (1, 0, 0), "v": (0, 1, 0), "dt": 1}
    with pytest.raises(ValueError, match="a batch has one mu"):
        op.laws.neighbours_do_not_matter(op.Propagator(print, **OPTIONS), **start, mu=(1, 2))
    with pytest.raises(ValueError, match="is not a law of"):
        op.laws.neighbours_do_not_matter(op.KeplerSolver(print), M=(1, 2), e=0)


def test_it_can_be_a_known_failure_until_it_is_mended():
    subject = op.KeplerSolver(codes.first_eccentricity, **OPTIONS)
    (failure,) = check(subject).failures
    known = {"known_failures": [op.KnownFailure("one e", failure.inputs, OPTIONS["regimes"])]}
    assert check(subject.with_options(**known)).verdict == "PASSED, with known failures"
    (stale,) = check(op.KeplerSolver(codes.newton, **OPTIONS, **known)).failures
    assert "no longer fails" in stale.note
    worse = op.KeplerSolver(lambda M, e: subject.fn(M, e) + (e < 1e-3), **OPTIONS, **known)
    assert not check(worse).passed


def test_lost_digits_pass_if_only_wrong_answers_fail():
    def solve(M, e):
        return codes.newton(M, e) + 1e-10 * (len(M) > 1)

    report = check(op.KeplerSolver(solve, fail_on="wrong", **OPTIONS))
    assert (report.passed, [x.severity for x in report.failures]) == (True, ["imprecise"])


def test_a_baseline_holds_a_code_to_its_batches(tmp_path):
    sound, faulty = (op.KeplerSolver(x, **OPTIONS) for x in (codes.newton, codes.skips_the_tail))
    check(faulty).save_baseline(path := tmp_path / "baseline.json")
    assert op.check(faulty, baseline=path).passed
    check(sound).save_baseline(path)
    only_fault(op.check(faulty, baseline=path))
    as_released = {k: x for k, x in json.loads(path.read_text()).items() if k != "company"}
    path.write_text(json.dumps(as_released))
    report = op.check(faulty, baseline=path)
    assert (report.passed, LAW in report.laws) == (True, False)


def test_under_pytest_only_its_own_items_fail():
    subject = op.KeplerSolver(codes.first_eccentricity, **ONE_REGIME)
    failed = []
    for item in op.parametrize(subject, examples=12, corpus=False).args[1]:
        try:
            item.values[0]()
        except pytest.fail.Exception:
            failed.append(item.id)
    assert failed == [f"{LAW}-elliptic"]
