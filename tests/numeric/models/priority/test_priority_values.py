from fractions import Fraction as F
from functools import cache

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from symqueue import (
    MG1,
    Deterministic,
    Erlang,
    Exponential,
    Finite,
    InputError,
    Lomax,
    PriorityQueue,
    Uniform,
    VacationQueue,
    enclose,
    evaluate,
    simulate,
)

RATES, SPEEDS, ROOM = [0.05, 0.04, 0.06], [1, 0.8, 2], 17
IDLE = -1


@cache
def chain(preemptive):
    """The probability of each (numbers by class, class in service) with exponential services, cut at ROOM in all."""

    def first(numbers):
        return next((k for k, number in enumerate(numbers) if number), IDLE)

    def moves(numbers, served):
        for k, rate in enumerate(RATES if sum(numbers) < ROOM else ()):
            more = tuple(number + (j == k) for j, number in enumerate(numbers))
            yield rate, (more, first(more) if preemptive or served == IDLE else served)
        if served != IDLE:
            fewer = tuple(number - (j == served) for j, number in enumerate(numbers))
            yield SPEEDS[served], (fewer, first(fewer))

    states, entries = [((0, 0, 0), IDLE)], []
    index = {states[0]: 0}
    for i, state in enumerate(states):
        for rate, target in moves(*state):
            if index.setdefault(target, len(states)) == len(states):
                states.append(target)
            entries += [(rate, index[target], i), (-rate, i, i)]
    values, rows, columns = zip(*entries, strict=True)
    balance = coo_array((values, (rows, columns))).tocsc()
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()))
    return dict(zip(states, weights / weights.sum(), strict=True))


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize("k", [1, 2, 3, None])
@pytest.mark.parametrize("count", ["number_in_system", "number_in_queue"])
def test_counts_against_the_markov_chain(preemptive, k, count):
    queue = PriorityQueue(RATES, [Exponential(speed) for speed in SPEEDS], preemptive)
    law, counted = getattr(queue.of_class(k) if k else queue, count), [k - 1] if k else range(3)
    masses = np.zeros(ROOM + 1)
    for (numbers, served), probability in chain(preemptive).items():
        masses[sum(numbers[j] for j in counted) - (count == "number_in_queue" and served in counted)] += probability
    assert [float(law.pmf(n)) for n in range(4)] == pytest.approx(masses[:4], rel=1e-7)
    assert float(law.moment(2)) == pytest.approx(masses @ np.arange(ROOM + 1) ** 2, rel=1e-6)


@pytest.mark.parametrize(("k", "preemptive"), [(2, False), (3, True)])
def test_classes_with_one_exponential_service_add_up_to_mm1(assert_digits, k, preemptive):
    queue = PriorityQueue([F(3, 5 * k)] * k, [Exponential(1)] * k, preemptive)
    assert_digits(enclose(queue.number_in_system.pmf(12)).midpoint, F(2, 5) * F(3, 5) ** 12, 30)


@pytest.mark.parametrize("preemptive", [False, True])
def test_a_low_class_waits_for_a_number_of_busy_periods(assert_digits, preemptive):
    """With equal exponential services, each of the geometric number found starts a busy period of class 1."""
    own = PriorityQueue([0.3, 0.2], [Exponential(1)] * 2, preemptive).of_class(2)

    def tail(s):
        rate = mp.mpf(3) / 10
        busy = 2 / (s + 1 + rate + mp.sqrt(s + (1 - mp.sqrt(rate)) ** 2) * mp.sqrt(s + (1 + mp.sqrt(rate)) ** 2))
        return (1 - (busy if preemptive else 1 / (1 + s)) / (2 - busy)) / s

    with mp.workdps(40):
        assert_digits(enclose(own.sojourn_time.sf(3)).midpoint, mp.invertlaplace(tail, 3), 30)


MEASURES = [
    lambda q: q.waiting_time.sf(2.5),
    lambda q: q.waiting_time.var(),
    lambda q: q.sojourn_time.cdf(1),
    lambda q: q.number_in_queue.pmf(2),
    lambda q: q.delay_probability(),
]


@pytest.mark.parametrize("measure", MEASURES)
def test_a_class_that_falls_behind_is_a_vacation_for_those_above(assert_digits, measure):
    queue = PriorityQueue([0.4, 5, 1], [Uniform(0, 2), Deterministic(2), Lomax(1.5, 1)])
    expected = evaluate(measure(VacationQueue(0.4, Uniform(0, 2), Deterministic(2))), 35)
    assert_digits(evaluate(measure(queue.of_class(1))), expected, 30)


@pytest.mark.parametrize("measure", MEASURES)
def test_with_preemption_class_1_is_alone(assert_digits, measure):
    queue = PriorityQueue([0.4, 5], [Deterministic(1), Lomax(1.5, 1)], preemptive=True)
    assert_digits(evaluate(measure(queue.of_class(1))), evaluate(measure(MG1(0.4, Deterministic(1))), 35), 30)


def test_nothing_jumps_where_a_lower_class_begins_to_fall_behind(assert_digits):
    services, step = [Exponential(1), Erlang(2, mean=1), Deterministic(1), Deterministic(3)], F(1, 10**20)
    for rates in (lambda d: [0.2, 0.2, 0.3, F(1, 10) + d], lambda d: [0.2, 0.2, F(3, 5) + d, 1]):
        below, at, above = (PriorityQueue(rates(d), services).of_class(2).waiting_time.var() for d in (-step, 0, step))
        assert_digits(evaluate(below), evaluate(at), 17)
        assert_digits(evaluate(above), evaluate(at), 17)


def test_heavy_tails_reach_only_those_who_wait_for_them():
    services = [Exponential(1), Lomax(1.5, 1)]
    assert PriorityQueue([0.1, 0.1], services).of_class(1).number_in_system.mean() is sp.oo
    assert PriorityQueue([0.1, 0.1], services, True).of_class(1).waiting_time.mean() == F(1, 9)
    assert PriorityQueue([0.1, 0.1], services, True).sojourn_time.var() is sp.oo
    assert PriorityQueue([0.1, 0.1], [Lomax(3.5, 1), Exponential(1)]).of_class(2).waiting_time.moment(3) is sp.oo


def test_a_service_of_no_length_interrupts_nobody():
    own = PriorityQueue([0.4, 0.3], [Finite({0: 0.5, 1: 0.5}), Deterministic(1)], preemptive=True).of_class(2)
    assert own.waiting_time.cdf(0) == own.sojourn_time.cdf(1) == sp.exp(-sp.Rational(1, 5)) / 2
    assert evaluate(own.waiting_time.cdf(F(1, 10**20)) - own.waiting_time.cdf(0), 3) < 1e-19


def test_the_first_wait_is_simulated_by_class():
    queue = PriorityQueue([0.3, 0.3], [Erlang(2, mean=1), Deterministic(1)], preemptive=True)
    sample = simulate(queue.of_class(2), 20_000, max_size=20_000).wait_until_first_service
    assert queue.of_class(2).wait_until_first_service.cdf(1) in sample.cdf(1)
    assert queue.of_class(2).waiting_time.cdf(1) not in sample.cdf(1)


def test_a_rare_class_is_not_simulated_for_ever():
    with pytest.raises(InputError, match="smaller size"):
        simulate(PriorityQueue([1e-6, 0.5], [Exponential(1)] * 2).of_class(1).waiting_time)
