import pickle

import pytest
import sympy as sp
from sympy import stats

from symqueue import (
    MG1,
    Erlang,
    Finite,
    FromCDF,
    FromDensity,
    FromLST,
    Gamma,
    InputError,
    Lognormal,
    Lomax,
    Uniform,
    Weibull,
    from_stats,
    parse,
)

x, s, a, mu = sp.symbols("x s a mu")


@pytest.mark.parametrize(
    "law",
    [
        Gamma(a, scale=2),
        Uniform(1, a),
        Weibull(a, scale=2),
        Lognormal(0, a),
        Lomax(a, scale=2),
        FromDensity(a * sp.exp(-a * x), x),
        FromDensity(2 * x / a**2, x, 0, a),
        FromCDF(1 - sp.exp(-a * x), x),
        FromLST((1 + s) ** -a, s),
    ],
)
def test_laws_pickle_substitute_and_print(law):
    assert pickle.loads(pickle.dumps(law)) == law
    assert law.free_symbols == {a}
    concrete = law.subs({a: 3, x: 7, s: 7})
    assert parse(f"{concrete}.mean()") == concrete.mean() == law.mean().subs(a, 3)
    assert type(law).__name__ in sp.latex(law)


def test_the_name_of_the_variable_plays_no_part():
    assert FromDensity(sp.exp(-x), x) == FromDensity(sp.exp(-s)) == FromDensity(sp.Lambda(a, sp.exp(-a)))


def test_closed_forms_in_the_users_symbols():
    law = FromDensity(mu**2 * x * sp.exp(-mu * x), x)
    for measure in (lambda law: law.var(), lambda law: law.sf(a), lambda law: law.lst(s)):
        assert sp.simplify(measure(law) - measure(Erlang(2, rate=mu))) == 0
    assert FromLST(mu / (mu + s), s).moment(3) == 6 / mu**3


def test_jumps_and_delays_are_atoms():
    censored = FromCDF(sp.Piecewise((x / 2, x < 1), (1, True)))
    assert (censored.mean(), censored.cdf(1), censored.sf(0.5)) == (sp.Rational(3, 4), 1, sp.Rational(3, 4))
    assert FromLST((sp.exp(-s) + sp.exp(-3 * s)) / 2).cdf(1) == sp.Rational(1, 2)
    assert FromLST((1 - sp.exp(-2 * s)) / (2 * s)).sf(0.5) == Uniform(0, 2).sf(0.5)


@pytest.mark.parametrize(
    "law",
    [
        Lomax(2, scale=1),
        FromDensity(2 / (1 + x) ** 3),
        FromCDF(x**2 / (1 + x**2)),
        FromLST(sp.exp(-sp.sqrt(s)) * (1 + sp.sqrt(s))),
    ],
)
def test_an_infinite_moment_is_oo(law):
    assert law.mean() is not sp.oo
    assert law.moment(2) is law.var() is sp.oo


def test_random_variables():
    assert from_stats(stats.Weibull("X", 2, 0.5)) == Weibull(0.5, scale=2)
    assert from_stats(stats.Die("X", 2)) == Finite({1: 0.5, 2: 0.5})
    assert from_stats(stats.Beta("X", 2, 3)).var() == sp.Rational(1, 25)
    assert from_stats(stats.Triangular("X", 0, 3, 1)).mean() == sp.Rational(4, 3)
    assert from_stats(1 + 2 * stats.Exponential("X", 1)).mean() == 3
    assert MG1(0.5, stats.Gamma("X", 2.5, 0.5)).service == Gamma(2.5, scale=0.5)


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: Gamma(0, mean=1), "shape must be positive"),
        (lambda: Gamma(1), "either scale= or mean="),
        (lambda: Gamma(1, scale=1, mean=1), "not both"),
        (lambda: Uniform(2, 2), "high must exceed low"),
        (lambda: Uniform(-1, 2), "low must not be negative"),
        (lambda: Weibull(2, scale=-1), "scale must be positive"),
        (lambda: Lognormal(0, 0), "sigma must be positive"),
        (lambda: Lomax(float("nan")), "shape must be a number"),
        (lambda: Lognormal(0, 1).lst(-1), "not known to converge"),
        (lambda: FromDensity(sp.exp(-2 * x)), "must integrate to 1, got 1/2"),
        (lambda: FromDensity(1 / (1 + x)), "must integrate to 1, got oo"),
        (lambda: FromDensity(3 * sp.exp(-x) - 4 * sp.exp(-2 * x)), "must not be negative"),
        (lambda: FromDensity(mu * sp.exp(-mu * x)), "needs its variable"),
        (lambda: FromDensity(sp.Function("f")(x)), "explicit formula"),
        (lambda: FromCDF(1 - 2 ** -sp.floor(x)), "finitely many"),
        (lambda: FromCDF(x / (1 + 2 * x)), "must rise to 1"),
        (lambda: FromLST(2 / (1 + s)), "must be 1 at 0"),
        (lambda: FromLST(sp.exp(-(s**2))), "no transform of a law"),
        (lambda: FromLST(1 / (2 - sp.exp(-s))), "finitely many"),
        (lambda: from_stats(stats.Normal("X", 0, 1)), "negative values"),
        (lambda: from_stats(x), "one sympy.stats variable"),
    ],
)
def test_bad_input(build, complaint):
    with pytest.raises(InputError, match=complaint):
        build()
