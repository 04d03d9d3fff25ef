from fractions import Fraction as F

import mpmath as mp
import pytest
import sympy as sp

from symqueue import (
    MG1,
    Deterministic,
    Erlang,
    Exponential,
    Gamma,
    ImpatientQueue,
    PrecisionError,
    Uniform,
    enclose,
    evaluate,
)

RATE, PATIENCE = F(3, 2), 2
MM1 = ImpatientQueue(RATE, Exponential(1), PATIENCE)


def over_the_workload(if_served, if_lost):
    """A mean in MM1. Its workload has the density λ p exp((λ - μ)v) up to k, and then falls at the rate μ."""
    lost = 1.5 * mp.e
    served = if_served(mp.mpf(0)) + mp.quad(lambda v: 1.5 * mp.exp(v / 2) * if_served(v), [0, 1, 2])
    return (served + lost * if_lost) / (1 + 3 * (mp.e - 1) + lost)


@pytest.mark.parametrize("k", [0, 2, 25])
def test_the_line_against_quadrature(assert_digits, k):
    def arrivals(wait):
        return mp.exp(-1.5 * wait) * (1.5 * wait) ** k / mp.factorial(k)

    with mp.workdps(50):
        expected = over_the_workload(arrivals, arrivals(mp.mpf(2)))
    n = sp.Symbol("n", integer=True, nonnegative=True)
    assert_digits(enclose(MM1.number_in_queue.pmf(k)).midpoint, expected, 30)
    assert_digits(evaluate(MM1.number_in_queue.pmf(n).subs(n, k)), expected, 30)


@pytest.mark.parametrize("x", [1, 2, 3])
def test_the_sojourn_against_quadrature(assert_digits, x):
    with mp.workdps(40):
        expected = over_the_workload(lambda v: min(mp.exp(v - x), 1), x < PATIENCE)
    assert_digits(evaluate(MM1.sojourn_time.sf(x)), expected, 30)
    assert_digits(evaluate(1 - MM1.sojourn_time.cdf(x)), expected, 30)


def test_moments_against_quadrature(assert_digits):
    with mp.workdps(40):
        wait = over_the_workload(lambda v: v**3, 8)
        sojourn = over_the_workload(lambda v: v**2 + 2 * v + 2, 4)
        transform = over_the_workload(lambda v: mp.exp(-v) / 2, mp.exp(-2))
    assert_digits(evaluate(MM1.waiting_time.moment(3)), wait, 30)
    assert_digits(evaluate(MM1.sojourn_time.moment(2)), sojourn, 30)
    assert_digits(evaluate(MM1.sojourn_time.lst(1)), transform, 30)


@pytest.mark.parametrize("service", [Deterministic(1), Uniform(0, 2), Erlang(3, mean=1)])
@pytest.mark.parametrize("x", [F(3, 2), 2, F(5, 2)])
def test_the_density_of_the_sojourn_is_the_slope_from_the_right(assert_digits, service, x):
    law, step = ImpatientQueue(RATE, service, PATIENCE).sojourn_time, F(1, 10**15)
    assert_digits(evaluate(law.pdf(x)), evaluate((law.sf(x) - law.sf(x + step)) / step, 15), 12)


def test_the_masses_have_the_moments_of_the_formulas(assert_digits):
    number = ImpatientQueue(RATE, Gamma(0.5, mean=1), 1).number_in_system
    masses = [number.pmf(k) for k in range(27, -1, -1)][::-1]
    assert_digits(evaluate(sp.Add(*masses[:4]), 20), evaluate(number.cdf(3), 20), 18)
    assert_digits(evaluate(sp.Add(*(k**2 * p for k, p in enumerate(masses))), 20), evaluate(number.moment(2), 20), 18)


def test_no_patience_is_erlangs_loss_system():
    queue = ImpatientQueue(2, Uniform(0, 2), 0)
    assert [queue.number_in_system.pmf(k) for k in range(3)] == [F(1, 3), F(2, 3), 0]
    assert (queue.delay_probability(), queue.waiting_time.mean(), queue.number_in_queue.sf(0)) == (0, 0, 0)
    assert queue.sojourn_time.mean() == F(1, 3)
    assert F(1, 6) in enclose(queue.sojourn_time.sf(1))


def test_endless_patience_is_mg1():
    k, patient = sp.Symbol("k", positive=True), MG1(0.5, Deterministic(1))
    assert ImpatientQueue(0.5, Deterministic(1), sp.oo).number_found == patient.number_found
    assert ImpatientQueue(0.5, Deterministic(1), k).sojourn_time.subs(k, sp.oo) == patient.sojourn_time


def test_a_formula_holds_at_the_edges_of_its_range(assert_digits):
    x, n = sp.Symbol("x", positive=True), sp.Symbol("n")
    sojourn = ImpatientQueue(1, Deterministic(1), 2).sojourn_time
    assert [evaluate(f(x).subs(x, F(1, 2))) for f in (sojourn.cdf, sojourn.sf, sojourn.pdf)] == [0, 1, 0]
    for queue in (MM1, ImpatientQueue(1, Deterministic(1), 2)):
        for reading in (queue.number_in_system.pmf, queue.number_in_system.sf):
            for k in range(3):
                assert_digits(evaluate(reading(n).subs(n, k)), evaluate(reading(k), 35), 30)


def test_the_limit_of_the_line():
    assert 1 in enclose(MM1.number_in_system.cdf(10**6))
    with pytest.raises(PrecisionError, match="up to 200 waiting"):
        evaluate(MM1.number_in_queue.pmf(201))
