"""The counts by the distributional form of Little's law, against chains, balance equations and each other."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm

from symqueue import (
    Deterministic,
    Erlang,
    Exponential,
    GIGs,
    HyperExponential,
    Lomax,
    NoMethodError,
    PhaseType,
    Uniform,
    enclose,
    evaluate,
)
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.models.ggs.walk import little
from symqueue.symbolic.models.ggs.counts import NumberInSystem

R = sp.Rational

QUEUES = [
    GIGs(Exponential(2), Deterministic(1), 3),
    GIGs(Erlang(3, mean=R(1, 2)), Deterministic(1), 3),
    GIGs(HyperExponential([R(1, 2), R(1, 2)], [1, 3]), Deterministic(1), 2),
    GIGs(Erlang(2, mean=2), Uniform(0, 2)),
    GIGs(Uniform(0, 3), Erlang(2, mean=1)),
    GIGs(Deterministic(2), HyperExponential([R(1, 2), R(1, 2)], [1, 3])),
]


def same(first, second, digits=20):
    assert abs(enclose(first / second, digits + 1).midpoint - 1) < mpmath.mpf(10) ** -digits


@pytest.mark.parametrize("queue", [*QUEUES, GIGs(Deterministic(R(2, 5)), Erlang(2, mean=1), 3)], ids=str)
def test_the_counts_agree_with_the_wait_and_the_load(queue):
    count, servers = queue.number_in_system, queue.servers
    same(queue.number_found.sf(servers - 1), queue.delay_probability())
    same(sum(count.sf(n) for n in range(servers)), queue.load * servers)
    same(count.pmf(2), count.cdf(2) - count.cdf(1))
    assert evaluate(count.pmf(R(1, 2))) == 0


@pytest.mark.parametrize("queue", QUEUES, ids=str)
def test_the_mean_from_the_whole_law_is_that_of_littles_law(queue):
    with working(96):
        mean = little._binomial_moment(NumberInSystem, queue, 1)
    assert mean.rad() < 1e-15
    assert float(mean) == pytest.approx(float(queue.number_in_system.mean()), rel=1e-14)


@pytest.mark.parametrize("name", ["number_in_system", "number_in_queue", "number_found"])
@pytest.mark.parametrize("queue", [GIGs(Erlang(2, mean=2), Deterministic(1), 2), GIGs(Uniform(0, 9), Erlang(2, 4))])
def test_a_moment_is_the_sum_over_the_tail(queue, name):
    count = getattr(queue, name)
    same(count.moment(2), sum((2 * n + 1) * count.sf(n) for n in range(12)), 9)


def test_the_count_in_mds_returns_to_itself_after_one_service_time():
    """Crommelin's equation: those who wait now, and the new arrivals, are all who are there then."""
    queue = QUEUES[0]
    waiting = [queue.number_in_queue.pmf(n) for n in range(6)]
    arrivals = [sp.exp(-2) * 2**n / sp.factorial(n) for n in range(6)]
    same(queue.number_in_system.pmf(5), sum(waiting[n] * arrivals[5 - n] for n in range(6)))
    same(queue.number_in_system.pgf(R(1, 3)), queue.number_in_queue.pgf(R(1, 3)) * sp.exp(-R(4, 3)))
    same(queue.number_in_system.var(), queue.number_in_queue.var() + 2)


def test_erlang_gaps_in_disguise_give_the_same_counts():
    disguised = PhaseType([1, 0, 0], [[-5, 1, 4], [0, -5, 0], [0, 0, -5]])
    first, second = (GIGs(law, Deterministic(1), 3) for law in (Erlang(2, 5), disguised))
    same(first.number_in_system.pmf(4), second.number_in_system.pmf(4))
    same(first.number_found.mean(), second.number_found.mean())


def test_constant_gaps_by_a_chain_that_is_cut_off():
    """D/E2/2 in doubles. A state is the number present, and how many of the servers are in their second stage."""
    states = [(n, late) for n in range(40) for late in range(min(n, 2) + 1)]
    index = {state: i for i, state in enumerate(states)}
    rates, arrival = np.zeros((2, len(states), len(states)))
    for (n, late), i in index.items():
        for target, rate in (((n, late + 1), 2 * (min(n, 2) - late)), ((n - 1, late - 1), 2 * late)):
            if rate:
                rates[i, [i, index[target]]] += -rate, rate
        arrival[i, index.get((n + 1, late), i)] = 1
    both = expm(0.75 * np.block([[rates, np.eye(len(states))], [np.zeros((len(states), 2 * len(states)))]]))
    gap, times = np.hsplit(both[: len(states)], 2)
    found = np.linalg.matrix_power(arrival @ gap, 4096)[0]
    present = np.array([n for n, _ in states])
    queue = GIGs(Deterministic(R(3, 4)), Erlang(2, mean=1), 2)
    for count, masses in ((queue.number_found, found), (queue.number_in_system, found @ arrival @ times / 0.75)):
        for measure, values in ((count.mean(), present), (count.moment(2), present**2), (count.pmf(3), present == 3)):
            assert float(measure) == pytest.approx(masses @ values, rel=1e-10)


def test_a_heavy_tail_leaves_the_probabilities_and_the_mean_in_time():
    queue = GIGs(Erlang(2, mean=2), Lomax(R(5, 2), 1))
    same(queue.number_in_system.sf(0), queue.load, 8)
    with pytest.raises(NoMethodError, match="heavy tail"):
        evaluate(queue.number_found.mean())


@pytest.mark.parametrize("gaps", [Erlang(2, mean=4), Uniform(1, 7)])
def test_a_count_has_an_infinite_variance_where_the_wait_has_an_infinite_mean(gaps):
    queue = GIGs(gaps, Lomax(R(3, 2), 1))
    assert [law.var() for law in (queue.number_in_system, queue.number_in_queue, queue.number_found)] == [sp.oo] * 3
