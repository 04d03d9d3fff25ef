from fractions import Fraction as F

import mpmath as mp
import pytest
import sympy as sp

from symqueue import (
    MG1,
    Deterministic,
    Erlang,
    Exponential,
    Finite,
    Gamma,
    General,
    HyperExponential,
    InputError,
    Lomax,
    check,
    enclose,
    evaluate,
    parse,
)
from symqueue.symbolic.core.measure import Measure

n = sp.Symbol("n", integer=True, nonnegative=True)
z, x, lam, mu, rho = sp.symbols("z x lambda mu rho", positive=True)
S = General("S")


def is_proved(left, right):
    return check(left, right).verdict == "proved"


def test_mm1_has_the_textbook_formulas():
    queue = MG1(rho * mu, Exponential(mu))
    assert queue.number_in_system.pmf(n) == queue.number_found.pmf(n) == (1 - rho) * rho**n
    assert queue.number_in_system.pgf(z) == (1 - rho) / (1 - rho * z)
    assert is_proved(queue.number_in_queue.sf(n), rho ** (n + 2))
    assert is_proved(queue.sojourn_time.sf(x), sp.exp(-mu * (1 - rho) * x))
    assert is_proved(queue.sojourn_time.quantile(F(1, 2)), sp.log(2) / (mu * (1 - rho)))
    assert (queue.delay_probability(), queue.loss_probability()) == (rho, 0)


def test_pollaczek_and_khinchine_for_an_abstract_law():
    number, load, during = MG1(lam, S).number_in_system, lam * S.mean(), S.lst(lam * (1 - z))
    waiting = lam**2 * S.moment(2) / (2 * (1 - load))
    assert is_proved(number.mean(), load + waiting)
    spread = lam**3 * S.moment(3) / (3 * (1 - load)) + waiting**2 + waiting * (3 - 2 * load) + load * (1 - load)
    assert is_proved(number.var(), spread)
    assert is_proved(number.pgf(z), (1 - load) * (1 - z) * during / (during - z))


@pytest.mark.parametrize("service", [Deterministic(1), Erlang(2, 2), HyperExponential([0.25, 0.75], [0.5, 3])])
@pytest.mark.parametrize("count", ["number_in_system", "number_in_queue"])
def test_a_formula_of_a_count_agrees_with_the_series(assert_digits, service, count):
    general, special = (getattr(MG1(rate, service), count) for rate in (lam, F(3, 5)))
    for reading, k in (("pmf", 0), ("pmf", 1), ("pmf", 11), ("sf", 10)):
        formula = getattr(general, reading)(k)
        assert not formula.has(Measure)
        assert_digits(evaluate(formula.subs(lam, F(3, 5))), evaluate(getattr(special, reading)(k), 35), 30)


def test_a_count_agrees_with_the_chain_at_departures(assert_digits):
    with mp.workdps(60):
        q = mp.mpf(6) / 11  # arrivals during a Gamma service are negative binomial
        arrivals = [mp.binomial(k - 0.5, k) * mp.sqrt(1 - q) * q**k for k in range(8)]
        masses = [mp.mpf(2) / 5]
        for k in range(6):
            known = masses[0] * arrivals[k] + mp.fsum(masses[j] * arrivals[k + 1 - j] for j in range(1, k + 1))
            masses.append((masses[k] - known) / arrivals[0])
    assert_digits(enclose(MG1(0.6, Gamma(0.5, mean=1)).number_in_system.pmf(6)).midpoint, masses[6], 30)


@pytest.mark.parametrize("x", [1, F(5, 2), 200])
def test_a_constant_service_shifts_the_wait(assert_digits, x):
    queue = MG1(0.8, Deterministic(1))
    assert_digits(evaluate(queue.sojourn_time.sf(x)), evaluate(queue.waiting_time.sf(x - 1), 35), 30)


@pytest.mark.parametrize("service", [Erlang(2, mean=1), Erlang(5, mean=1), Gamma(0.5, mean=1)])
def test_the_sojourn_obeys_the_balance_of_level_crossings(assert_digits, service):
    """The workload falls through x as often as an arrival lifts it across."""
    queue = MG1(0.5, service)
    expected = evaluate(queue.waiting_time.sf(2) + 2 * queue.waiting_time.pdf(2), 35)
    assert_digits(evaluate(queue.sojourn_time.sf(2)), expected, 30)
    assert_digits(evaluate(1 - queue.sojourn_time.cdf(2)), expected, 30)


def test_edges():
    instant = MG1(1, Finite({0: 0.5, 1: 0.5}))
    assert (instant.sojourn_time.cdf(0), instant.number_in_system.pmf(0)) == (F(1, 4), F(1, 2))
    assert MG1(0.3, Lomax(2.5, 1)).number_in_system.var() is sp.oo
    assert MG1(0.3, Lomax(1.5, 1)).sojourn_time.mean() is sp.oo


@pytest.mark.parametrize(
    "measure",
    [
        "number_in_system",
        "number_in_queue",
        "number_found",
        "sojourn_time",
        "delay_probability()",
        "loss_probability()",
    ],
)
def test_an_unstable_queue_is_refused(measure):
    with pytest.raises(InputError, match="needs a load below 1, got rho = 1"):
        parse(f"MG1(1, Exponential(1)).{measure}")
