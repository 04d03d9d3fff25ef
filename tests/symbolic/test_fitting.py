from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    HyperExponential,
    InputError,
    Lognormal,
    Pareto,
    PhaseType,
    PhaseTypeFit,
    Uniform,
    Weibull,
    evaluate,
    parse,
)
from symqueue.symbolic.core.constant import Constant
from symqueue.symbolic.laws.structure import Structure

SIZES = st.fractions(Fraction(1, 12), 6, max_denominator=12)


def assert_moments(law, moments):
    assert Structure(law).phases() is not None
    for order, wanted in enumerate(moments, 1):
        moment = law.moment(order).replace(lambda part: isinstance(part, Constant), lambda part: part.content)
        assert sp.expand(sp.fraction(sp.together(moment - wanted))[0]) == 0


@settings(max_examples=10)
@given(SIZES, SIZES)
def test_two_moments_are_kept_exactly(mean, scv):
    forms = ["usual", "mixed-erlang" if scv <= 1 else "hyperexponential"] + ["coxian"] * (2 * scv >= 1)
    for form in forms:
        assert_moments(PhaseTypeFit(mean=mean, scv=scv, form=form), [mean, mean**2 * (1 + scv)])


@settings(max_examples=10)
@given(SIZES, SIZES, SIZES)
def test_three_moments_are_kept_exactly(mean, scv, excess):
    moments = [mean, mean**2 * (1 + scv), mean**3 * (1 + scv) ** 2 * (1 + excess)]
    assert_moments(PhaseTypeFit(moments), moments)


@pytest.mark.parametrize("moments", [[1, 3, 20], [2, 7, 36], [1, Fraction(3, 2), 3]])
def test_a_coxian_law_keeps_three_moments(moments):
    assert_moments(PhaseTypeFit(moments, form="coxian"), moments)


def test_a_law_of_the_fitted_kind_is_found_again():
    pair = HyperExponential([0.25, 0.75], [4, 1])
    for law in (Exponential(3), Erlang(5, mean=2)):
        assert PhaseTypeFit(law) == PhaseTypeFit(law, 3) == law
    assert PhaseTypeFit(pair, 3) == PhaseTypeFit(pair, 3, "hyperexponential") == pair
    assert parse('PhaseTypeFit([1, 3], form="coxian")') == PhaseType([1, 0], [[-2, 0.5], [0, -0.5]])


def test_the_means_of_two_exponentials_are_balanced():
    fit = PhaseTypeFit(mean=sp.Symbol("m", positive=True), scv=4)
    first, second = (p / rate for p, rate in zip(fit.probabilities, fit.rates, strict=True))
    assert sp.simplify(first - second) == 0


@pytest.mark.parametrize("law", [Weibull(3), Uniform(1, 2), Pareto(3.5, 1), Empirical([0.5, 1, 7])])
def test_a_law_is_fitted(law, assert_digits):
    fit = PhaseTypeFit(law, 3)
    for order in (1, 2, 3):
        assert_digits(evaluate(fit.moment(order)), evaluate(law.moment(order)), 29)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ([[1, 0.9]], {}, "positive variance"),
        ([Deterministic(1)], {}, "positive variance"),
        ([[1, 2, 4]], {}, r"E\[X³\] must exceed .* = 4"),
        ([[-1, 2]], {}, "mean must be positive"),
        ([[1]], {}, "two or three moments"),
        ([[1, 2], 3], {}, "needs 3 moments"),
        ([Pareto(2.5, 1), 3], {}, "moment 3 .* is infinite"),
        ([[1, 1.0001]], {}, "past the limit"),
        ([[1, 1.4]], {"form": "coxian"}, "at least 1/2"),
        ([[1, 1.9]], {"form": "hyperexponential"}, "at least 1,"),
        ([[1, 3]], {"form": "mixed-erlang"}, "at most 1"),
        ([[1, 3, 10]], {"form": "hyperexponential"}, "hyperexponential fit needs"),
        ([[1, 3, 10]], {"form": "coxian"}, "no Coxian law"),
        ([[1, 2, 7]], {"form": "coxian"}, "no Coxian law"),
        ([], {"mean": 1}, "both mean= and scv="),
        ([], {"mean": 1, "scv": sp.Symbol("c")}, "needs numbers"),
    ],
)
def test_what_cannot_be_fitted_is_refused(arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        PhaseTypeFit(*arguments, **options)


def test_a_coxian_fit_to_irrational_moments_has_them():
    fit = PhaseTypeFit(Lognormal(0, 1), 3, "coxian")
    for order in (1, 2, 3):
        assert abs(evaluate(fit.moment(order) / sp.exp(sp.Rational(order**2, 2)), 25) - 1) < 1e-15
