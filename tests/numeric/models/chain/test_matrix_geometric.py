"""Stationary laws where the rates become constant."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, arb_mat, fmpq
from sympy import Eq, Max, Min, Mod, Rational, oo

from symqueue import InputError, MarkovChain, Move, PrecisionError, enclose, evaluate
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.methods import reduction
from tests.numeric.models.chain.endless import agrees, k, n, walk

NEAR_ONE = 1 - Rational(1, 10**6)


def on_and_off(arrival):
    """Arrivals come half of the time, at twice this rate."""
    moves = [Move(2 * arrival * k, {n: n + 1}), Move(1, {n: n - 1}), Move(1, {k: 1 - k})]
    return MarkovChain({n: [0, oo], k: [0, 1]}, moves)


@pytest.mark.parametrize("load", [Rational(1, 1000), NEAR_ONE, sp.sqrt(2) / 2])
def test_every_measure_of_one_server_is_geometric(load):
    chain, z = walk(load, 1), sp.Symbol("z")
    law, pgf = chain.stationary(n), (1 - load) / (1 - load * z)
    assert agrees(law.var(), load / (1 - load) ** 2)
    assert agrees(law.pmf(7), (1 - load) * load**7)
    assert agrees(law.cdf(sp.pi), 1 - load**4)
    assert agrees(law.pgf(-0.5), pgf.subs(z, -sp.S.Half))
    assert agrees(law.lst(z).diff(z, 2).subs(z, 3), pgf.subs(z, sp.exp(-z)).diff(z, 2).subs(z, 3))
    assert agrees(chain.probability(Eq(Mod(n, 3), 1)), (1 - load) * load / (1 - load**3))
    with mpmath.workdps(60):
        ratio = evaluate(load, 60)
        far = ratio ** (10**6)
        assert agrees(law.sf(10**6), far * ratio)
        assert agrees(chain.stationary(Min(n, 10**6)).mean(), ratio * (1 - far) / (1 - ratio))
        assert evaluate(law.quantile(0.99)) == int(mpmath.log(0.01) / mpmath.log(ratio))


def test_ties_poles_and_other_functions_of_a_geometric_law():
    chain = walk(1, 2)
    assert [evaluate(chain.stationary(n).quantile(p)) for p in (0.5, 0.75, 0.76)] == [0, 1, 2]
    assert Fraction(2) in enclose(chain.stationary(Rational(3, 2) ** n).mean())
    assert evaluate(chain.stationary(2**n).mean()) == evaluate(chain.stationary(3**n + n).mean()) == mpmath.inf
    assert Fraction(101, 2) in enclose(chain.stationary(sp.Piecewise((2**n, n <= 100), (0, True))).mean())
    assert agrees(chain.stationary(1 / (n + 1)).mean(), sp.log(2))
    assert abs(evaluate(chain.stationary(n).lst(sp.I)) - evaluate(1 / (2 - sp.exp(-sp.I)))) < 1e-14
    with pytest.raises(InputError, match="no value in the state n = 1000000"):
        evaluate(chain.stationary(sp.Piecewise((0, n < 10**6), (1 / (n - 10**6) ** 2, True))).mean())


def test_phases_batches_and_catastrophes_against_closed_forms():
    vacation = [
        Move(0.6, {n: n + 1}),
        Move(0.3, {n: n - 1}, when=Eq(k, 1)),
        Move(1, {n: n - 1}, when=Eq(k, 0) & (n > 1)),
        Move(1, {n: 0, k: 1}, when=Eq(k, 0) & Eq(n, 1)),
        Move(0.1, {k: 0}, when=Eq(k, 1) & (n > 0)),
    ]
    assert agrees(MarkovChain({n: [0, oo], k: [0, 1]}, vacation, {k: 1}).stationary(n).mean(), "4.837835372767", 12)
    assert Fraction(1, 10**6) in enclose(on_and_off(NEAR_ONE).probability(Eq(n, 0)))
    assert Fraction(1029, 2) in enclose(walk(0, 1, Move(0.049, {n: n + 20})).stationary(n).mean())
    root = (31 - sp.sqrt(161)) / 20  # of z² - 3.1 z + 2
    assert agrees(walk(2, 1, Move(0.1, {n: 0})).stationary(n).sf(9), root**10)
    root = (sp.sqrt(5) - 1) / 2  # service in pairs
    assert agrees(walk(1, 0, Move(1, {n: Max(n - 2, 0)})).stationary(n).mean(), root / (1 - root))


@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 20))])
def test_random_chains_against_a_large_finite_cut(seed):
    draw = random.Random(seed)
    phases, period, far = draw.randint(1, 3), draw.randint(1, 3), draw.randint(2, 30)
    moves = [
        Move(draw.choice([1, k, 1 + Mod(n, period)]) / sp.S(4), {n: n + draw.randint(1, 3)}),
        Move(Min(n, draw.randint(5, 9)), {n: Max(n - draw.randint(1, 2), 0)}, when=(k < phases) | (n > far)),
        Move(draw.choice([2, sp.sqrt(3)]), {k: Mod(k + 1, phases + 1)}),
        Move(1, {n: n + 1, k: 0}, when=Eq(Mod(n + k, period), 0) & (n < 2 * far)),
        Move(draw.choice([0, 0.2]), {n: draw.choice([0, far, Min(n, far)])}, when=Eq(k, 1)),
    ]
    function = draw.choice([n**2, Min(n, far) + k, Mod(n, 3) * n, sp.floor(n / 2) / 2**n, n * k > far])
    endless, cut = (MarkovChain({n: [0, top], k: [0, phases]}, moves) for top in (oo, 200))
    assert agrees(endless.stationary(function).mean(), cut.stationary(function).mean(), 10)


def test_transient_states_and_impossible_events_have_no_chance():
    moves = [Move(1 + 5 * (1 - k), {n: n + 2}), Move(3, {n: n - 2}), Move(0.5, {k: 1})]
    chain = MarkovChain({n: [0, oo], k: [0, 1]}, moves, {n: 10**9})
    assert evaluate(chain.probability(Eq(k, 0))) == evaluate(chain.stationary(n).pmf(10**6 + 1)) == 0
    assert Fraction(1) in enclose(chain.stationary(n).mean())
    for up in (0.5, 1):  # a fair game is lost in the end, too
        assert evaluate(walk(0, 1, Move(up, {n: n + 1}, when=n > 0), start=4).stationary(n).mean()) == 0


@pytest.mark.parametrize(
    ("chain", "error", "message"),
    [
        (walk(1, 1), InputError, "is null recurrent:"),
        (walk(sp.sqrt(2), sp.sqrt(2)), InputError, "is null recurrent:"),
        (on_and_off(1), InputError, "is null recurrent:"),
        (on_and_off(1 + Rational(1, 10**40)), InputError, "is unstable"),
        (walk(0, 1, Move(2, {n: n + 1}, when=n > 0), start=4), InputError, "is unstable"),
        (
            MarkovChain({n: [0, oo], k: [0, 1]}, [Move(1 - k, {n: n + 1}), Move(1, {k: 1})]),
            InputError,
            "closed classes",
        ),
        (walk(1, sp.Piecewise((2, n < 10**9), (0.5, True))), PrecisionError, "as far out as n = 100000000"),
    ],
)
def test_refusals_name_their_cause(chain, error, message):
    with pytest.raises(error, match=message):
        evaluate(chain.stationary(n).mean())


def test_a_load_next_to_one_is_stable():
    assert Fraction(1, 10**40) in enclose(on_and_off(1 - Rational(1, 10**40)).probability(Eq(n, 0)))


@pytest.mark.parametrize("bits", [12, 30, 200])
def test_a_reduction_that_stops_early_still_holds_the_ratio(bits):
    with working(bits):
        blocks = (arb_mat([[rate]]) for rate in (15, -31, 16))
        ball = reduction.ratio(*blocks, np.ones((1, 1), bool), None)[0, 0]
    assert ball.contains(fmpq(15, 16)) and ball.rad() < arb(2) ** (24 - bits)
