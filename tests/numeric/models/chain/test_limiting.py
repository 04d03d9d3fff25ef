"""Where a chain with several closed classes ends up."""

import pickle
from fractions import Fraction
from functools import cache

import pytest
import sympy as sp
from sympy import Eq, Rational, oo

from symqueue import InputError, MarkovChain, Move, PrecisionError, enclose, evaluate, parse, simulate
from symqueue.numeric.simulation import chain as simulation

a, b, n, t, lam = sp.symbols("a b n t lam")


def epidemic(size, rate):
    moves = [Move(rate * a * b, {a: a - 1, b: b + 1}), Move(b, {b: b - 1})]
    return MarkovChain({a: [0, size], b: [0, size + 1]}, moves, start={a: size, b: 1})


@cache
def mean_spared(healthy, ill, rate):
    if not (healthy and ill):
        return Fraction(healthy)
    odds = rate * healthy
    return (odds * mean_spared(healthy - 1, ill + 1, rate) + mean_spared(healthy, ill - 1, rate)) / (1 + odds)


@pytest.mark.parametrize("size", [2, 25])
def test_the_final_size_of_an_epidemic(size):
    spared = epidemic(size, 0.1).at(oo, a)
    assert mean_spared(size, 1, Fraction(1, 10)) in enclose(spared.mean(), 30)
    assert spared.mean() in simulate(spared, size=5000).mean()
    with pytest.raises(InputError, match="closed classes"):
        evaluate(epidemic(size, 0.1).stationary(a).mean())


def test_it_has_a_formula_and_can_be_read_back():
    mean = epidemic(3, lam).at(oo, a).mean()
    assert mean.doit().subs(lam, Rational(2, 7)) == Rational(mean_spared(3, 1, Fraction(2, 7)))
    assert mean == epidemic(3, lam).at(t, a).mean().subs(t, oo) == pickle.loads(pickle.dumps(mean))
    assert parse(str(mean.subs(lam, 2))) == mean.subs(lam, 2)


def test_each_class_brings_its_own_stationary_law():
    moves = [Move(1, {b: 1}, when=Eq(b, 0)), Move(2, {b: 2}, when=Eq(b, 0)), Move(b, {n: n + 1}), Move(1, {n: n - 1})]
    law = MarkovChain({n: [0, 2], b: [0, 2]}, moves).at(oo, n - b)
    expected = Fraction(1, 3) * (1 - 1) + Fraction(2, 3) * (Fraction(10, 7) - 2)
    assert expected in enclose(law.mean(), 30) and law.mean().doit() == Rational(expected)


def test_a_rare_end_keeps_its_digits():
    moves = [Move(1, {n: n + 1}, when=n > 0), Move(10, {n: n - 1}, when=n < 80)]
    chance = MarkovChain({n: [0, 80]}, moves, start={n: 1}).at(oo, n).pmf(80)
    assert abs(evaluate(chance) * (10**80 - 1) / 9 - 1) < 1e-14


def test_runs_that_never_end_are_refused_long_before_the_limit_of_work(monkeypatch):
    moves_made, rounds = [], simulation._rounds

    def counted(*arguments):
        for running in rounds(*arguments):
            moves_made.append(running.size)
            yield running

    monkeypatch.setattr(simulation, "_rounds", counted)
    monkeypatch.setattr(simulation, "MAX_MOVES", 10**7)
    monkeypatch.setattr(simulation, "_ROUNDS_SCOUTED", 1000)
    chain = MarkovChain({n: [0, oo]}, [Move(2, {n: n + 1}), Move(1, {n: n - 1})], start={n: 1})
    with pytest.raises(PrecisionError, match="never end"):
        simulate(chain.time_until(Eq(n, 0)), size=50_000)
    assert sum(moves_made) < 10**6
    assert chain.time_until(n > 50).mean() in simulate(chain.time_until(n > 50), size=10_000).mean()
