from fractions import Fraction as F

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue import (
    Erlang,
    Exponential,
    Finite,
    FromPGF,
    Geometric,
    IndependentSum,
    RandomSum,
    VacationQueue,
    check,
    enclose,
    evaluate,
)
from symqueue.symbolic.core.measure import Measure

n = sp.Symbol("n", integer=True, nonnegative=True)
z, x, p, lam, mu, v = sp.symbols("z x p lambda mu v", positive=True)
chances = st.integers(1, 5).map(lambda k: sp.Rational(k, 6))


def test_a_repeated_pole_gives_the_negative_binomial_law():
    failures = FromPGF((p / (1 - (1 - p) * z)) ** 3, z)
    assert check(failures.pmf(n), (n + 1) * (n + 2) / 2 * p**3 * (1 - p) ** n, [p < 1]).verdict == "proved"


@settings(max_examples=8)
@given(chances, chances, chances)
def test_masses_and_tails_are_those_of_the_convolution(a, b, c):
    law = IndependentSum(Geometric(a), Geometric(b), Finite({0: c, 1: 1 - c}))
    two = [sum(a * (1 - a) ** (j - 1) * b * (1 - b) ** (k - j - 1) for j in range(1, k)) for k in range(12)]
    masses = [c * now + (1 - c) * before for now, before in zip(two, [0, *two], strict=False)]
    mass, tail = law.pmf(n), law.sf(n)
    assert not mass.has(Measure) and not tail.has(Measure)
    for k in (0, 1, 2, 3, 11):
        assert mass.subs(n, k) == masses[k]
        assert tail.subs(n, k) == 1 - sum(masses[: k + 1])


def test_a_negative_ratio_is_a_root_like_another(assert_digits):
    number = VacationQueue(F(1, 5), Exponential(1), batch=2).number_in_system
    masses = [F(3, 5), F(3, 25), F(18, 125)]
    while len(masses) < 31:  # as many cross a level downwards as upwards
        masses.append((masses[-1] + masses[-2]) / 5)
    assert not number.pmf(n).has(Measure)
    assert_digits(evaluate(number.pmf(n).subs(n, 30)), masses[30], 30)


def test_complex_poles_are_left_to_the_solver():
    thirds = FromPGF(1 / (2 - z**3), z)
    assert thirds.pmf(n).has(Measure)
    assert evaluate(thirds.pmf(6)) == F(1, 8)


def test_a_duration_has_its_tail_density_and_quantile():
    assert check(RandomSum(Geometric(p), Exponential(mu)).sf(x), sp.exp(-p * mu * x)).verdict == "proved"
    assert check(RandomSum(Geometric(p), Exponential(mu)).quantile(F(1, 2)), sp.log(2) / (p * mu)).verdict == "proved"
    assert check(IndependentSum(Exponential(mu), Erlang(2, mu)).pdf(x), Erlang(3, mu).pdf(x)).verdict == "proved"


@pytest.mark.parametrize("rate", [1, F(1, 3)])
@pytest.mark.parametrize("measure", [lambda q: q.waiting_time.sf(2), lambda q: q.number_in_system.pmf(20)])
def test_the_formula_answers_where_its_poles_meet(assert_digits, measure, rate):
    formula = measure(VacationQueue(lam, Exponential(mu), Exponential(v)))
    expected = evaluate(measure(VacationQueue(1, Exponential(2), Exponential(rate))), 35)
    assert not formula.has(Measure)
    assert_digits(evaluate(formula.subs({lam: 1, mu: 2, v: rate})), expected, 30)


def test_a_quantile_at_a_tie_is_decided_with_irrational_ratios():
    number = VacationQueue(F(1, 5), Exponential(1), batch=2).number_in_system
    assert 1 in enclose(number.quantile(F(18, 25)))
