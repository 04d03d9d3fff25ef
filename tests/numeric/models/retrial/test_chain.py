"""The exact solver for one server and K ≥ 2."""

import re
import tracemalloc
from fractions import Fraction
from math import comb

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import spsolve

from symqueue import PrecisionError, RetrialQueue, enclose, evaluate, lambdify
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.models.retrial import chain, cut_chain, limited, sweeps, truncation
from symqueue.numeric.models.retrial.sensitivity import extra_failures
from symqueue.numeric.models.retrial.states import orbit_states
from tests.numeric.models.retrial.oracle import generator, law_of, stationary

loads = st.sampled_from([Fraction(1, 1000), Fraction(1, 10), Fraction(2, 3), 1, 3, 50])
ratios = st.sampled_from([Fraction(1, 3), 1, 4, 100, 10**6])


@pytest.fixture(autouse=True)
def nothing_is_remembered():
    limited._best_so_far.cache_clear()


def solved(load, speed, orbits, bits):
    plan = truncation.truncation_for(arb(load), arb(speed), orbits, bits)
    return chain.blocked_probabilities(sp.Rational(load), sp.Rational(speed), orbits, plan, bits)


@pytest.mark.parametrize(
    ("rate", "limit", "loss", "second"),
    [
        (1, 2, "0.3626005522454", "0.7562062847168"),
        (0.1, 3, "0.0006230059063663", "0.1843073940801"),
        pytest.param(1, 6, "0.248348075122", "0.8270383261661", marks=pytest.mark.slow),
    ],
)
def test_reference_values(rate, limit, loss, second, assert_digits):
    queue = RetrialQueue(rate, 1, rate, max_retrials=limit)
    assert_digits(enclose(queue.loss_probability(), 10).lower, loss, 10)
    assert_digits(enclose(queue.failure_probability(2), 10).upper, second, 10)


@pytest.mark.parametrize(
    ("rates", "limit", "cut", "servers"),
    [
        ((2, 3, 0.7), 2, 36, 1),
        ((5, 1, 9), 3, 17, 1),
        ((0.3, 2, 5), 4, 10, 1),
        ((3, 2, 1.5), 2, 26, 2),
        ((12, 1, 2), 1, 40, 9),
    ],
)
def test_every_measure_agrees_with_the_whole_chain(rates, limit, cut, servers):
    states, chances = stationary(*rates, limit, cut, servers)
    queue, (lam, mu, gamma) = RetrialQueue(*rates, limit, servers), rates
    busy = states[:, 0] == servers

    def agrees(measure, expected):
        assert float(evaluate(measure, 12)) == pytest.approx(expected, rel=1e-9)

    agrees(queue.busy_probability(), chances[busy].sum())
    agrees(queue.loss_probability(), 1 - mu * chances @ states[:, 0] / lam)
    agrees(queue.mean_sojourn_time(), chances @ states.sum(axis=1) / lam)
    agrees(queue.mean_retrials(), gamma * chances @ states[:, 1:].sum(axis=1) / lam)
    for orbit in (None, *range(1, limit + 1)):
        counts = states[:, 1:].sum(axis=1) if orbit is None else states[:, orbit]
        for state, weights in ((None, chances), ("idle", chances * ~busy), ("busy", chances * busy)):
            agrees(queue.mean_orbit(orbit=orbit, given=state), np.average(counts, weights=weights))
        if orbit:
            agrees(queue.failure_probability(orbit), np.average(busy, weights=chances * counts))


def test_one_orbit_gives_kummers_solution_to_a_hundred_digits():
    busy, _ = solved(0.75, 0.25, 1, 340)
    with mpmath.workdps(120), ctx.workprec(400):
        ratio = 0.75 * mpmath.hyp1f1(4, 8, 3) / mpmath.hyp1f1(3, 8, 3)
        assert busy.contains(arb(str(ratio / (1 + ratio)))) and busy.rel_accuracy_bits() >= 340


@pytest.mark.parametrize("limit", [2, 3, 5])
@pytest.mark.parametrize("exponent", [8, 400])
def test_tiny_losses_keep_their_digits(limit, exponent, assert_digits):
    queue = RetrialQueue(sp.Rational(1, 10**exponent), 1, 0.5, limit)
    assert_digits(evaluate(queue.loss_probability(), 40), evaluate(queue.loss_series(6), 50), 40)


def test_a_loss_far_below_the_range_of_doubles(assert_digits):
    # Each retrial fails if an arrival or the retrial itself comes within one service: with the chance 2λ.
    tiny = sp.Rational(1, 10**100)
    assert_digits(evaluate(RetrialQueue(tiny, 1, tiny, 3).loss_probability()), "8e-400", 30)


@settings(max_examples=15)
@given(loads, ratios, st.integers(2, 3), st.integers(1, 20))
def test_more_digits_agree_and_the_server_works_for_those_not_lost(assert_digits, load, ratio, limit, digits):
    limited._best_so_far.cache_clear()
    queue = RetrialQueue(load, 1, load * ratio, limit)
    rough = evaluate(queue.loss_probability(), digits)
    assert_digits(rough, evaluate(queue.loss_probability(), 2 * digits + 20), digits)
    served = queue.load * (1 - queue.loss_probability())
    assert_digits(evaluate(queue.busy_probability(), digits + 15), evaluate(served, digits + 15), digits + 14)


@given(loads, ratios, st.integers(1, 4), st.integers(4, 16))
def test_a_rough_ball_holds_a_fine_one(load, ratio, orbits, bits):
    rates = float(load), float(load * ratio)
    for rough, fine in zip(solved(*rates, orbits, bits), solved(*rates, orbits, bits + 16), strict=True):
        assert rough.contains(fine)


@pytest.mark.parametrize(("load", "speed"), [(0.02, 0.01), (0.4, 0.1), (0.9, 1), (3, 2), (0.3, 50)])
def test_an_extra_customer_adds_no_more_failures_than_the_bound(load, speed):
    """Poisson's equation gives what each state adds in all. Far from the cut, that is the uncut chain's."""
    states, matrix = generator(load, 1, speed, 2, 36)
    chances, index = law_of(matrix), {tuple(state): i for i, state in enumerate(states)}
    for orbit in (1, 2):
        # Idle spells take no time on the clock of the bound.
        failing, is_busy = speed * states[:, orbit] * states[:, 0], states[:, 0]
        excess = failing - is_busy * (chances @ failing) / (chances @ is_busy)
        added = np.append(0, spsolve(matrix[1:, 1:], -excess[1:]))
        for first, second in [(0, 0), (1, 0), (0, 2), (3, 3), (8, 0), (0, 8)]:
            bound = float(extra_failures(arb(load), arb(speed), 2, first + second))
            for more in [(1, first + 1, second), (1, first, second + 1)]:
                assert -1e-9 < added[index[more]] - added[index[1, first, second]] <= bound


@pytest.mark.parametrize("rates", [(1, 1, 1), (sp.Rational(1, 50), 1, sp.Rational(1, 100)), (sp.pi, 1, 7)])
def test_the_general_chain_proves_the_same_digits(rates):
    queue = RetrialQueue(*rates, 2)
    with working(132):
        special = limited.limited_retrials(queue.load, queue.retrial_rate, 2)
        for one, other in zip(special, cut_chain.solution(queue).blocked, strict=True):
            assert one.overlaps(other) and min(one.rel_accuracy_bits(), other.rel_accuracy_bits()) >= 100


def test_scaling_time_by_an_irrational_number_changes_nothing(assert_digits):
    scaled = RetrialQueue(sp.pi * sp.sqrt(2), sp.pi, sp.pi * sp.E, 2).loss_probability()
    near = RetrialQueue(*(sp.Rational(str(sp.N(rate, 45))) for rate in (sp.sqrt(2), 1, sp.E)), 2).loss_probability()
    assert_digits(evaluate(scaled), evaluate(near, 35), 30)


def test_slow_retrials_approach_rta():
    queue = RetrialQueue(1, 1, 0.01, 2)
    assert 0 < evaluate(queue.loss_probability() / queue.loss_probability("rta") - 1, 2) < 0.002


def test_a_symbolic_limit_reaches_every_solver(assert_digits):
    limit = sp.Symbol("K")
    loss = lambdify([limit], RetrialQueue(1, 1, 1, limit).loss_probability(), 10)
    for value, expected in enumerate(["0.5", "0.41802329313067", "0.3626005522454"]):
        assert_digits(loss(value), expected, 10)


def test_neighbours_are_what_they_claim():
    states = orbit_states(3, 4)
    assert states.size == comb(7, 3)
    index = {tuple(counts): i for i, counts in enumerate(states.counts)}
    unit = np.eye(3, dtype=int)
    for found, steps in (
        (states.before_arrival[:, None], -unit[:1]),
        (states.before_exit, unit),
        (states.before_ageing, unit[:2] - unit[1:]),
    ):
        assert found.tolist() == [[index.get(tuple(n + step), states.size) for step in steps] for n in states.counts]


def test_a_cut_that_was_forecast_too_low_is_widened(monkeypatch, assert_digits):
    monkeypatch.setattr(truncation, "_FORECAST_MARGIN", -12)
    assert_digits(evaluate(RetrialQueue(1, 1, 1, 2).loss_probability(), 12), "0.362600552245449", 12)


def test_a_breakdown_of_bicgstab_is_survived(monkeypatch, assert_digits):
    monkeypatch.setattr(sweeps, "bicgstab", lambda _, right, **options: (right * np.nan, -1))
    assert_digits(evaluate(RetrialQueue(1, 1, 1, 2).loss_probability(), 13), "0.362600552245449", 13)


@pytest.mark.parametrize("answer", [1.0, np.nan])
def test_a_useless_linear_solver_gives_an_error_and_no_number(monkeypatch, answer):
    monkeypatch.setattr(sweeps.Sweeps, "solve", lambda self, right, _: np.full(right.size, answer))
    with pytest.raises(PrecisionError, match="gave only 0 digits"):
        evaluate(RetrialQueue(1, 1, 1, 2).loss_probability(), 3)


@pytest.mark.parametrize(
    ("speed", "limit", "digits"), [(1, 6, 30), (1, 40, 3), (1, 10**40, 3), (1e-3, 3, 5), (1e-300, 2, 5), (1, 2, 10_000)]
)
def test_what_is_out_of_reach_is_refused_before_allocating(speed, limit, digits):
    loss = RetrialQueue(1, 1, speed, limit).loss_probability()
    evaluate(RetrialQueue(1, 1, 1, 2).loss_probability(), 1)  # the imports are not counted
    tracemalloc.start()
    try:
        with pytest.raises(PrecisionError, match=r"\d+ digits can be had.*simulate"):
            evaluate(loss, digits)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


def test_the_digits_that_a_refusal_offers_can_be_had_and_no_more(monkeypatch, assert_digits):
    monkeypatch.setattr(truncation, "MAX_ENTRIES", 20_000)
    loss = RetrialQueue(1, 1, 1, 3).loss_probability()
    with pytest.raises(PrecisionError) as refusal:
        evaluate(loss)
    digits = int(re.search(r"at most (\d+) digits", str(refusal.value))[1])
    with pytest.raises(PrecisionError):
        evaluate(loss, digits + 1)
    assert_digits(evaluate(loss, digits), "0.322552846958979", digits)
