import numpy as np
import pytest
import sympy as sp
from sympy import Eq, oo

from symqueue import InputError, MarkovChain, Move, simulate

a, b, n = sp.symbols("a b n")
TANDEM = MarkovChain(
    {a: [0, 4], b: [0, 3]},
    [Move(0.8, {a: a + 1}), Move(sp.Min(a, 2) / sp.sqrt(2), {a: a - 1, b: b + 1}), Move(1.1, {b: b - 1})],
)


def walk(top, up, down, **start):
    return MarkovChain({n: [0, top]}, [Move(up, {n: n + 1}), Move(down, {n: n - 1})], **start)


def run(subject):
    return simulate(subject, 20_000, confidence=0.9999)


def test_each_kind_of_law_agrees_with_the_solvers():
    for law in (TANDEM.stationary(a + b), TANDEM.at(2.5, a * b), TANDEM.time_until(Eq(b, 2) & (a > 0))):
        assert law.mean() in run(law).mean()
        assert law.cdf(2) in run(law).cdf(2)
    assert TANDEM.probability(a > b) in run(TANDEM).probability(a > b)
    assert TANDEM.stationary(a - 2 * b).mean() in run(TANDEM).stationary(a - 2 * b).mean()
    assert TANDEM.at(1, b - a).cdf(-1) in run(TANDEM.at(1, b - a)).cdf(-1)
    assert 1 in run(walk(oo, 1, 2)).stationary(n).mean()


def test_a_passage_that_may_never_happen_takes_for_ever():
    moves = [Move(1, {n: n + 1}, when=Eq(n, 0) | (n > 1)), Move(1, {n: n - 1})]
    time = MarkovChain({n: [0, 4]}, moves, start={n: 2}).time_until(Eq(n, 4))
    assert time.cdf(3) in run(time).cdf(3)
    assert abs(np.isfinite(run(time).values).mean() - 1 / 3) < 0.02


@pytest.mark.parametrize(
    ("chain", "message"),
    [
        (walk(oo, 2, 1), "unstable"),
        (walk(9, n * (9 - n), n * (9 - n), start={n: 4}), "closed classes"),
        (walk(9, 2.5 - n, 1), "has the rate -0.5 in the state n = 3"),
    ],
)
def test_a_chain_with_no_stationary_law_is_refused(chain, message):
    with pytest.raises(InputError, match=message):
        simulate(chain.stationary(n), 3000).mean()
