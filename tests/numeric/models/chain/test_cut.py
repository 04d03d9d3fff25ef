"""Stationary laws by a cut and a Lyapunov function."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq
from sympy import Eq, Max, Min, Mod, Rational, exp, oo

from symqueue import InputError, MarkovChain, Move, PrecisionError, enclose, evaluate
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.methods.cut import Cut
from symqueue.numeric.methods.network import Network
from symqueue.numeric.models.chain.unbounded.growth import growth_of
from symqueue.numeric.models.chain.unbounded.lyapunov import lyapunov
from symqueue.numeric.models.chain.unbounded.stationary import _Cycles
from symqueue.numeric.models.chain.unbounded.terms import Term
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.chain.far.field import far_field
from tests.numeric.models.chain.endless import a, agrees, b, c, k, n, pair, retrial, tandem, walk


def test_every_measure_of_endless_servers_is_poisson():
    chain = walk(3, n)
    law = chain.stationary(n)
    assert Fraction(57) in enclose(law.moment(3))
    assert agrees(law.pmf(90), exp(-3) * 3**90 / sp.factorial(90))
    assert agrees(law.sf(1.5), 1 - 4 * exp(-3))
    assert agrees(law.pgf(-0.5), exp(-Rational(9, 2)))
    assert agrees(law.lst(2), exp(3 * exp(-2) - 3))
    assert evaluate(law.quantile(0.99)) == 8
    assert agrees(chain.stationary(n / 2).quantile(0.99), 4)
    assert agrees(chain.stationary(1 / (n + 1)).mean(), (1 - exp(-3)) / 3)
    assert agrees(chain.stationary(5**n).mean(), exp(12))
    assert agrees(chain.stationary(Mod(n, 2)).mean(), (1 - exp(-6)) / 2)
    assert agrees(chain.stationary(Max(n - 1, 0)).mean(), 2 + exp(-3))
    assert agrees(chain.stationary(sp.Piecewise((0, Eq(n, 0)), (n / (n**2 + n), True))).mean(), (1 - 4 * exp(-3)) / 3)


def test_a_measure_may_serve_as_a_number_in_another_chain():
    mean = walk(3.5, n).stationary(n).mean()
    assert Fraction(7, 2) in enclose(walk(3.5, n).stationary((n - mean) ** 2).mean())
    assert agrees(walk(3.5, n).probability(n > mean), walk(3.5, n).stationary(n).sf(3))
    assert Fraction(1) in enclose(walk(mean, 7).stationary(n).mean())
    assert Fraction(1, 3) in enclose(walk(mean, 7, top=1).stationary(n).mean())


def test_growing_and_fading_rates_against_closed_forms():
    assert agrees(retrial(2, 3, 0.5).stationary(n).mean(), "3.243068445476", digits=11)
    assert agrees(*(retrial(2, 3, 0.5, top).stationary(n + k).moment(6) for top in (oo, 250)))
    assert Fraction(243, 10) in enclose(retrial(0.9, 1, 0.5).stationary(n).mean())  # ρ²/(1 - ρ) (1 + μ/γ)
    assert Fraction(4) in enclose(walk(1 + n / 2, n).stationary(n).var())
    assert Fraction(500) in enclose(walk(500, n).stationary(n).mean())
    assert agrees(walk(1 / (n + 1) ** 2, 1 / n).probability(Eq(n, 0)), exp(-1))
    assert agrees(walk(sp.pi / sp.sqrt(n + 1), sp.sqrt(n)).stationary(n).mean(), sp.pi)


def test_several_unbounded_variables_against_product_forms():
    assert Fraction(3, 4) in enclose(tandem(0.25, 1, 0.85).stationary(a + b).mean(), 15)
    assert Fraction(3) in enclose(tandem(0.6, 1, 1).stationary(a + b).mean(), 8)
    assert Fraction(8) in enclose(tandem(2, a, b / 2).stationary(a * b).mean(), 15)
    share = sp.Piecewise((a / (a + b), a + b > 0), (0, True))
    assert agrees(tandem(1, a, b).stationary(share).mean(), (1 - exp(-2)) / 2, 10)
    moves = [Move(0.5, {a: a + 1}), Move(a, {a: a - 1, b: b + 1}), Move(2 * b, {b: b - 1, c: c + 1})]
    network = MarkovChain(dict.fromkeys((a, b, c), (0, oo)), [*moves, Move(c, {c: c - 1})])
    assert agrees(network.stationary(a + b + c).pmf(0), exp(-Rational(5, 4)), 10)


@pytest.mark.slow
def test_priority_and_the_shortest_queue():
    arrivals = Move(0.25, {a: a + 1}), Move(0.25, {b: b + 1})
    priority = pair(*arrivals, Move(1, {a: a - 1}), Move(1, {b: b - 1}, when=Eq(a, 0)))
    assert Fraction(2, 3) in enclose(priority.stationary(b).mean(), 10)
    joins = Move(1.1, {a: a + 1}, when=a <= b), Move(1.1, {b: b + 1}, when=a > b)
    moves = (*joins, Move(1, {a: a - 1}), Move(1, {b: b - 1}))
    assert agrees(pair(*moves).stationary(Max(a, b)).mean(), pair(*moves, top=28).stationary(Max(a, b)).mean(), 10)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_random_chains_against_a_large_finite_cut(seed):
    draw = random.Random(seed)
    phases, period, far = draw.randint(1, 2), draw.randint(1, 3), draw.randint(2, 30)
    moves = [
        Move(draw.choice([1, 1 + k, 3 / (n + 1), 1 + n / 20]), {n: n + draw.randint(1, 3)}),
        Move(draw.choice([n, n**2 / 9, Min(n, 4) + Max(n - far, 0)]), {n: n - 1}, when=draw.choice([k >= 0, Eq(k, 0)])),
        Move(draw.choice([2, n / 2 + 3]), {k: Mod(k + 1, phases + 1)}),
        Move(1, {n: n + 1, k: 0}, when=Eq(Mod(n + k, period), 0) & (n < 2 * far)),
        Move(Rational(1, 5), {n: draw.choice([0, sp.floor(n / 2), Max(n - 4, 0), Min(n, far)])}),
    ]
    function = draw.choice([n**2, Min(n, far) + k, Mod(n, 3) * n, 1 / (n + k + 1), sp.sqrt(n), n > far])
    endless, cut = (MarkovChain({n: [0, top], k: [0, phases]}, moves) for top in (oo, 330))
    assert agrees(endless.stationary(function).mean(), cut.stationary(function).mean(), 10)


@pytest.mark.slow
def test_a_second_well_far_out_is_not_missed():
    up = sp.Piecewise((1, n < 150), (3 * n, n < 900), (1, True))
    assert agrees(walk(up, n).stationary(n).mean(), walk(up, n, top=1000).stationary(n).mean())
    assert evaluate(walk(up, n).stationary(n).mean()) != pytest.approx(1, abs=1e-3)


def test_what_cannot_happen_in_the_long_run_has_no_chance_at_all():
    in_twos = MarkovChain({n: [0, oo]}, [Move(1, {n: n + 2}), Move(n, {n: n - 2})])
    assert evaluate(in_twos.probability(Eq(Mod(n, 2), 1))) == evaluate(in_twos.stationary(n).pmf(1001)) == 0
    assert evaluate(walk(3, n).stationary(Min(n, 5)).sf(5)) == 0
    moves = [Move(3, {n: n + 1}), Move(n * k, {n: n - 1}), Move(0.5, {k: 1})]
    warming_up = MarkovChain({n: [0, oo], k: [0, 1]}, moves, {n: 10**9})
    assert evaluate(warming_up.probability(Eq(k, 0))) == 0
    assert Fraction(3) in enclose(warming_up.stationary(n).mean())
    assert evaluate(walk(n, 2 * n, start=5).stationary(n).mean()) == 0


@pytest.mark.parametrize(
    ("chain", "error", "message"),
    [
        (retrial(4, 3, 1), InputError, "is unstable"),
        (retrial(3, 3, 1), InputError, "null recurrent"),
        (walk(n + 1, n), InputError, "null recurrent"),
        (walk(2 * n, n, start=3), InputError, "is unstable"),
        (walk(sp.Piecewise((1, n < 5000), (2 * n, True)), n), InputError, "is unstable"),
        (tandem(1.05, 1, 1.1), InputError, "is unstable"),
        (walk(1 - n / Rational(2001, 2), n), InputError, "negative rate in the state n = 1001"),
        (walk(1, n * (10**12 + Rational(1, 2) - n)), PrecisionError, "negative rate"),
        (walk(n + 1, n + 3), PrecisionError, "heavy tail"),
        (walk(1, n, Move(1, {n: 2 * n})), PrecisionError, "cannot be bounded"),
        (walk(1, n, Move(1, {n: n**2})), PrecisionError, "not linear"),
        (walk(1, n, Move(1, {n: n / 2})), InputError, "not a whole number"),
    ],
)
def test_refusals_name_their_cause(chain, error, message):
    with pytest.raises(error, match=message):
        evaluate(chain.stationary(next(iter(chain.bounds))).mean())


def test_two_endless_closed_classes_are_refused():
    choices = [Move(1, {k: side}, when=Eq(k, 0)) for side in (1, 2)]
    chain = MarkovChain({n: [0, oo], k: [0, 2]}, [Move(1, {n: n + 1}), Move(n, {n: n - 1}), *choices])
    with pytest.raises(InputError, match="2 closed classes"):
        evaluate(chain.stationary(n).mean())


def test_a_function_with_a_pole_or_too_fast_a_growth_is_refused():
    with pytest.raises(InputError, match="no value in the state n = 5000"):
        evaluate(walk(3, n).stationary(1 / (n - 5000) ** 2).mean())
    with pytest.raises(PrecisionError, match="how fast"):
        evaluate(walk(3, n).stationary(sp.factorial(n)).mean())
    with pytest.raises(PrecisionError, match="exponentially"):
        evaluate(walk(1 + n / 2, n).stationary(3**n).mean())


@pytest.mark.parametrize("side", [16, 24, 40])
def test_a_small_cut_holds_the_value_and_is_nearly_as_tight_as_the_tail(side):
    chain = walk(1 + n / 2, n)  # P(n) = (n + 1)/2^(n + 2)
    function, term = lyapunov(chain, sp.true), Term(Moment, next(iter(chain.bounds)), (fmpq(2),))
    with working(100):
        ball = _Cycles(function, (side,)).trial(term, term.growth(function.field, list(function.field.cells))).value
    assert ball.contains(8) and abs(ball.mid() - 8) < ball.rad() < 1e6 * abs(ball.mid() - 8)


def test_a_false_height_is_not_proved():
    function = lyapunov(retrial(2, 3, 0.5), sp.true)
    flat = function.height._replace(offsets=dict.fromkeys(function.height.offsets, fmpq(0)))
    assert function.is_strict and function.decay(fmpq(4)) is None
    assert not replace(function, height=flat).is_strict
    assert not replace(lyapunov(walk(50, n), sp.true), reach=(50,)).is_strict


def test_a_model_may_bring_its_own_function():
    # M/M/1 with rates 1 and 3, from 0 back to 0 and cut at 5. V = n/2 has QV = -1, and the cycle lasts 3/2.
    sources, targets = np.array([0, 1, 2, 3, 4, 5, 1, 2, 3, 4, 5]), np.array([1, 2, 3, 4, 5, 6, 6, 1, 2, 3, 4])
    network = Network(6, sources, targets, np.repeat([0, 1], [6, 5]), lambda: [fmpq(1), fmpq(3)])
    with working(64):
        cut = Cut(network, 0, np.array([5]), np.arange(6) == 0)
        inside = cut.times.total()
        assert cut.whole_run(inside, fmpq(1), fmpq(3)).contains(arb(1.5))
        assert not cut.whole_run(inside, fmpq(1), fmpq(0)).contains(arb(1.5))
        uphill = Cut(replace(network, rates=lambda: [fmpq(3), fmpq(1)]), 0, np.array([5]), np.ones(6, bool))
        assert not uphill.after_escape(fmpq(1), fmpq(3)).is_finite()


@pytest.mark.parametrize(
    "function",
    [n**3 - 7 * n + 20, sp.log(n + 1) * n, 2**n / (n + 1), Max(n, 9) * Mod(n, 4), sp.floor(n * sp.sqrt(n)), exp(n / 3)],
)
def test_bounds_on_growth_hold(function):
    field = far_field(walk(1, n))
    bound = growth_of(function.subs(n, field.stepper.variables[0]), field.stepper, ())
    for level in (0, 1, 7, 300):
        size = bound.factor * arb(1 + level) ** arb(bound.degree) * arb(bound.rate * level).exp()
        assert size > float(abs(function.subs(n, level))) * (1 - 1e-12)
