"""Transient laws and passage times of chains with endlessly many states."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from flint import fmpq
from sympy import Eq, Min, Rational, exp, oo

from symqueue import InputError, MarkovChain, Move, PrecisionError, enclose, evaluate
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.models.chain.unbounded.growth import growth_of
from symqueue.numeric.models.chain.unbounded.lyapunov import lyapunov
from symqueue.numeric.models.chain.unbounded.outlook import outlook
from symqueue.numeric.models.chain.unbounded.passage_moments import moment_in_cut
from tests.numeric.models.chain.endless import a, agrees, b, k, n, tandem, walk


def busy_period(up, down, *others, start=1):
    return walk(up, down, *others, start=start).time_until(Eq(n, 0))


def test_transient_laws_against_closed_forms():
    assert agrees(walk(0.9, 1).at(10, n).pmf(2), "0.162114324453610918262110689786079", 30)
    mean, law = 3 * (1 - exp(-2)), walk(3, n).at(2, n)
    assert agrees(law.var(), mean)
    assert agrees(law.pmf(60), exp(-mean) * mean**60 / sp.factorial(60))
    assert agrees(law.pgf(0.5), exp(-mean / 2))
    assert evaluate(law.quantile(0.9)) == 5
    assert agrees(walk(n, n / 2, start=1).at(1, n).mean(), exp(sp.S.Half))
    assert agrees(walk(1, 0).at(sp.pi, 2**n).mean(), exp(sp.pi))
    assert agrees(tandem(1, a, b).at(1, a + b).mean(), 2 - 3 * exp(-1), 10)
    assert evaluate(walk(2, 1, start=7).at(0, n**2).mean()) == 49
    assert evaluate(walk(0, 0, Move(1, {n: n + 2})).at(1, n).pmf(3)) == 0


def test_fast_births_are_refused_unless_faster_deaths_hold_them():
    with pytest.raises(PrecisionError, match="explosive"):
        evaluate(walk(n**2 + 1, n).at(1, n).pmf(2))
    with pytest.raises(PrecisionError, match="may be infinite"):
        evaluate(walk(n + 1, 0).at(1, 2**n).mean())
    with pytest.raises(InputError, match="negative rate in the state n = 1001"):
        evaluate(walk(1 - n / Rational(2001, 2), 1).at(1, n).mean())
    logistic = [walk(1 + n**2 / 10, n**3 / 10, top=top).at(0.5, n).mean() for top in (oo, 25)]
    assert agrees(*logistic, 10)


@pytest.mark.parametrize(
    ("chain", "function", "exact"),
    [
        (walk(2, 0), n**2, 5**2 + 2 * 5 * 6 + 6 + 36),
        (walk(2, 0), 2**n, 32 * exp(6)),
        (walk(n / 3, 0, start=1), n, 5 * exp(1)),
        (walk(50, n**3, Move(n**2, {n: n + 1})), n, 3),
    ],
)
def test_the_bound_on_what_follows_an_escape_holds(chain, function, exact):
    ahead = outlook(chain, sp.true)
    stepper = ahead.field.stepper
    growth = growth_of(function.subs(n, stepper.variables[0]), stepper, ())
    with working(64):
        bound = ahead.mean_after(growth, stepper.start * 0 + 5, fmpq(3))
    assert float(exact) < bound < 1e7 * float(exact)


def test_the_busy_period_of_one_server():
    time, x = busy_period(0.5, 1), sp.Symbol("x")
    transform = Rational(3, 2) + x - sp.sqrt((Rational(3, 2) + x) ** 2 - 2)
    assert Fraction(288) in enclose(time.moment(3))
    assert Fraction(10**6) in enclose(busy_period(0.999999, 1).mean())
    assert agrees(time.lst(1), transform.subs(x, 1))
    assert agrees(time.lst(x).diff(x).subs(x, 1), transform.diff(x).subs(x, 1))
    assert abs(evaluate(time.lst(1 + sp.I), 10) / evaluate(transform.subs(x, 1 + sp.I)) - 1) < 1e-9

    def density(t):
        return mpmath.sqrt(2) * mpmath.exp(-3 * t / 2) * mpmath.besseli(1, mpmath.sqrt(2) * t) / t

    with mpmath.workdps(30):
        assert agrees(time.pdf(3), density(mpmath.mpf(3)))
        below = mpmath.quad(density, [0, 4], method="gauss-legendre")
        assert agrees(time.cdf(4), below) and agrees(time.sf(4), 1 - below)
        assert abs(mpmath.quad(density, [0, evaluate(time.quantile(0.5))], method="gauss-legendre") - 0.5) < 1e-13


def test_busy_periods_of_several_and_of_endless_servers():
    assert Fraction(2) in enclose(busy_period(1, Min(n, 2)).mean())  # (1/P(0) - 1)/λ
    assert agrees(busy_period(1 / (n + 1), 1).mean(), sp.E - 1)
    assert agrees(busy_period(3, n).mean(), (exp(3) - 1) / 3)
    assert agrees(tandem(1, a, b, start={a: 1}).time_until(Eq(a + b, 0)).mean(), exp(2) - 1, 10)
    cleared = walk(1, 0, Move(n, {n: 0}), start=1).time_until(Eq(n, 0))
    assert agrees(cleared.pdf(1), (2 - exp(-1)) * exp(-1 - exp(-1)))


@pytest.mark.parametrize(
    ("time", "chance"),
    [
        (busy_period(2, 1, start=3), Fraction(1, 8)),
        (busy_period(2 * n, n, start=3), Fraction(1, 8)),
        (busy_period(1, 1), Fraction(1)),
        (busy_period(n, n), Fraction(1)),
        (busy_period(1, 0), Fraction(0)),
        (
            MarkovChain(
                {n: [0, oo], k: [0, 1]}, [Move(1, {n: n + 1}), Move(6 * k, {n: n - 1}), Move(6, {k: 0})], {n: 1, k: 1}
            ).time_until(Eq(n, 0)),
            (13 - sp.sqrt(145)) / 2,
        ),
    ],
)
def test_passages_with_an_infinite_mean(time, chance):
    assert evaluate(time.mean()) == evaluate(time.moment(2)) == mpmath.inf
    assert agrees(time.cdf(oo), sp.S(chance))
    assert chance == 1 or evaluate(time.quantile(0.9)) == mpmath.inf


@pytest.mark.parametrize("side", [20, 40, 80])
def test_a_small_cut_holds_a_moment_of_a_passage(side):
    chain, target = busy_period(0.25, 1).args
    with working(64):
        ball = moment_in_cut(lyapunov(chain, ~target), (side,), 2).value
    assert abs(ball.mid().fmpq() - fmpq(128, 27)) < ball.rad() < 2.0 ** (40 - 2 * side) + 1e-15


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_chains_against_a_large_finite_cut(seed):
    draw = random.Random(seed)
    moves = [
        Move(draw.choice([1, k, 2 / (n + 1)]) / sp.S(2), {n: n + draw.randint(1, 2)}),
        Move(draw.choice([3, 2 * Min(n, 3), n / 2]), {n: n - 1}),
        Move(1, {k: 1 - k}),
        Move(draw.choice([0, 0.2]), {n: 0}, when=Eq(k, 1)),
    ]
    endless, cut = (MarkovChain({n: [0, top], k: [0, 1]}, moves, {n: 4}) for top in (oo, 70))
    for measure in [
        lambda chain: chain.at(1.5, n * k).moment(2),
        lambda chain: chain.time_until(Eq(n + k, 0)).mean(),
        lambda chain: chain.time_until(Eq(n + k, 0)).moment(2),
        lambda chain: chain.time_until(n < 2).pdf(1),
    ]:
        assert agrees(measure(endless), measure(cut), 10)
