import io
import pickle
import random
import sys
from fractions import Fraction
from math import comb

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq
from sympy import Eq, Rational, oo

from symqueue import Erlang, InputError, MarkovChain, Move, PrecisionError, enclose, evaluate, lambdify
from symqueue.numeric.evaluator import progress
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.methods.network import Grouping, Network
from symqueue.numeric.methods.occupation import occupation
from tests.numeric.models.chain import dense

a, b, c, n, lam = sp.symbols("a b c n lam")


def tandem(room, arrival):
    moves = [Move(arrival, {a: a + 1}), Move(1, {a: a - 1, b: b + 1}), Move(1.1, {b: b - 1})]
    return MarkovChain({a: [0, room], b: [0, room]}, moves)


def tandem_moves(room, arrival):
    def moves(state):
        x, y = state
        steps = [(arrival, (x + 1, y)), (1, (x - 1, y + 1)), (Fraction(11, 10), (x, y - 1))]
        return [(rate, new) for rate, new in steps if 0 <= min(new) <= max(new) <= room]

    return moves


def walk(top, up, down=1, **start):
    return MarkovChain({n: [0, top]}, [Move(up, {n: n + 1}), Move(down, {n: n - 1})], **start)


def agrees(expression, value, digits=30):
    with mpmath.workdps(digits + 20):
        value = mpmath.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else mpmath.mpf(value)
        return abs(enclose(expression, digits).midpoint - value) <= abs(value) * mpmath.mpf(10) ** -digits


def test_values_from_a_separate_solver():
    assert agrees(tandem(30, 0.8).stationary(a + b).mean(), "6.63091592120056723333529001574728")
    assert agrees(tandem(20, 0.001).probability(Eq(a, 20)), "9.99e-61")
    assert agrees(walk(oo, 0.5).time_until(Eq(n, 100)).mean(), "5070602400912917605986812821300")


@pytest.mark.parametrize("seed", range(12))
def test_random_chains_hold_the_values_of_a_dense_solver(seed):
    draw = random.Random(seed)
    top, other = draw.randint(1, 12), draw.randint(1, 8)
    rates = [Fraction(draw.randint(1, 9), 10 ** draw.choice([0, 0, 1, 3, 12])) for _ in range(5)]
    shift = draw.randint(1, 3)
    chain = MarkovChain(
        {a: [0, top], b: [-1, other]},
        [
            Move(rates[0] / (1 + a), {a: a + shift}),
            Move(rates[1] * sp.Min(a, 2), {a: a - 1, b: b + 1}),
            Move(rates[2] * (b + 1) / (a + b + 1), {b: b - 1}),
            Move(rates[3], {a: sp.floor(a / 2), b: sp.Mod(a, 2)}, when=(a > b) | Eq(b, other)),
            Move(rates[4], {a: 0, b: 0}),
        ],
    )

    def moves(state):
        x, y = state
        steps = [
            (rates[0] / (1 + x), (x + shift, y)),
            (rates[1] * min(x, 2), (x - 1, y + 1)),
            (rates[2] * (y + 1) / (x + y + 1) if y >= 0 else 0, (x, y - 1)),
            (rates[3] * (x > y or y == other), (x // 2, x % 2)),
            (rates[4], (0, 0)),
        ]
        return [(rate, (x, y)) for rate, (x, y) in steps if 0 <= x <= top and -1 <= y <= other]

    law = dense.stationary((0, -1), moves)
    assert sum(p * x**2 for (x, _), p in law.items()) in enclose(chain.stationary(a).moment(2))
    assert sum(p * (x - 2 * y) for (x, y), p in law.items()) in enclose(chain.stationary(a - 2 * b).mean())
    assert sum(p for (x, y), p in law.items() if x - y <= -1) in enclose(chain.stationary(a - b).cdf(-1))
    rarest = min(law, key=lambda state: law[state] or 1)
    assert law[rarest] in enclose(chain.probability(Eq(a, rarest[0]) & Eq(b, rarest[1])))


@pytest.mark.parametrize("arrival", [Fraction(1, 1000), Fraction(1), Fraction(50)])
def test_every_measure_of_a_function_of_the_state(arrival):
    exact = dense.stationary((0, 0), tandem_moves(10, arrival))
    law, third = tandem(10, arrival).stationary(a + b), tandem(10, arrival).stationary(a / 3)

    def mean(function):
        return sum(p * function(x + y) for (x, y), p in exact.items())

    for k in (0, 7, 19):
        assert mean(k.__eq__) in enclose(law.pmf(k))
        assert mean(k.__lt__) in enclose(law.sf(k))
        assert mean(k.__ge__) in enclose(law.cdf(k + 0.5))
    assert mean(lambda v: Fraction(-3) ** v) in enclose(law.pgf(-3))
    assert mean(lambda v: v * (v - 1)) in enclose(law.factorial_moment(2))
    assert evaluate(law.quantile(0.9)) == min(k for k in range(21) if mean(k.__ge__) >= Fraction(9, 10))
    assert sum(p / 2**x for (x, _), p in exact.items()) in enclose(third.lst(3 * sp.log(2)))
    assert (evaluate(law.sf(20)), evaluate(law.cdf(20)), evaluate(law.quantile(1))) == (0, 1, 20)


def test_a_quantile_on_a_tie_is_decided_exactly():
    assert evaluate(walk(199, 1).stationary(n).quantile(0.5)) == 99


def test_the_symbol_of_a_variable_is_free_outside_the_chain():
    pmf = lambdify([lam, n], walk(5, lam).stationary(n).pmf(n))
    assert pmf(2, 3) == evaluate(Rational(8, 63))
    assert pickle.loads(pickle.dumps(walk(5, lam))).subs(lam, 2) == walk(5, 2)


def test_tiny_probabilities_and_two_deep_wells():
    assert Fraction(999, 1000**3001 - 1) in enclose(walk(3000, 0.001).probability(Eq(n, 3000)))
    up, down = sp.Piecewise((1, n < 100), (10, True)), sp.Piecewise((10, n <= 100), (1, True))
    assert Fraction(100) in enclose(walk(200, up, down).stationary(n).mean())


def test_irrational_rates():
    chain = walk(300, sp.sqrt(2) * sp.exp(-n / 7), sp.sqrt(n))
    with mpmath.workdps(60):
        weights = [mpmath.mpf(1)]
        for k in range(300):
            weights.append(weights[-1] * mpmath.sqrt(2) * mpmath.exp(-mpmath.mpf(k) / 7) / mpmath.sqrt(k + 1))
        assert agrees(chain.stationary(n).pmf(9), weights[9] / sum(weights))
    ratio = sp.sqrt(2) / 2
    product_form = MarkovChain(
        {a: [0, 25], b: [0, 25]},
        [Move(ratio, {a: a + 1}), Move(1, {a: a - 1}), Move(sp.pi, {b: b + 1}), Move(3, {b: b - 1})],
    )
    assert agrees(product_form.probability(Eq(a, 0)), evaluate((1 - ratio) / (1 - ratio**26), 50))


def test_a_closed_network_of_many_stations_is_found_without_its_box():
    queues = sp.symbols("q:9")
    moves = [Move(1, {old: old - 1, new: new + 1}) for old, new in zip(queues, queues[1:] + queues[:1], strict=True)]
    chain = MarkovChain(dict.fromkeys(queues, (0, 8)), moves, start={queues[0]: 8})
    assert Fraction(comb(15, 7), comb(16, 8)) in enclose(chain.probability(Eq(queues[3], 0)))


def test_a_thick_chain_goes_by_sweeps():
    moves = [Move(rate, {v: v + step}) for v in (a, b, c) for rate, step in ((2, 1), (3, -1))]
    ratio = Fraction(2, 3)
    empty = ((1 - ratio) / (1 - ratio**23)) ** 3
    assert empty in enclose(MarkovChain(dict.fromkeys((a, b, c), (0, 22)), moves).stationary(a + b + c).pmf(0))


def test_the_bound_holds_for_a_bad_inverse(monkeypatch):
    class Poor:
        def left(self, row):
            return 0.9 * row @ inverse

        def right(self, column):
            return inverse @ column

    monkeypatch.setattr("symqueue.numeric.methods.occupation._ALWAYS_ELIMINATED", 0)
    monkeypatch.setattr("symqueue.numeric.methods.occupation._rough_inverses", lambda *_: [Poor()])
    inverse = np.linalg.inv([[1.5, -0.5], [-1, 1]])  # of the matrix over its largest rate
    edges = map(np.array, ([0, 0, 1], [1, 2, 0], [0, 1, 1]))
    with working(64):
        times = occupation(Network(2, *edges, lambda: [fmpq(1), fmpq(2)]), 0)
        first, second = times.totals(Grouping(np.arange(2), 2))
    assert first.contains(arb(0.5)) and second.contains(arb(0.25)) and 0 < first.rad() < 1e-15


@pytest.mark.parametrize("room", [2, 7])
def test_transient_laws_against_the_taylor_series(room):
    exact = dense.transient((0, 0), tandem_moves(room, Fraction(4, 5)), 3)
    law = tandem(room, 0.8).at(3, a + b)
    with mpmath.workdps(60):
        assert agrees(law.mean(), sum(p * sum(state) for state, p in exact.items()))
        assert agrees(law.pmf(2 * room), exact[room, room])
    assert evaluate(tandem(room, 0.8).at(0, a + 4).mean()) == 4


@pytest.mark.parametrize("room", [3, 16])
def test_a_long_time_gives_the_stationary_law(room):
    chain = tandem(room, 0.1)
    assert agrees(chain.at(10**9, a).mean(), evaluate(chain.stationary(a).mean(), 40), digits=15)


def test_a_passage_through_stages_is_erlang():
    time, law, x = walk(oo, 2, 0).time_until(n >= 60), Erlang(60, rate=2), sp.Symbol("x")
    for measure in [
        lambda law: law.moment(3),
        lambda law: law.cdf(1),
        lambda law: law.sf(100),
        lambda law: law.pdf(sp.pi * 10),
        lambda law: law.pdf(x).diff(x).subs(x, 20),
        lambda law: law.lst(0.5),
        lambda law: law.lst(x).diff(x).subs(x, 2),
        lambda law: law.quantile(0.5),
    ]:
        assert agrees(measure(time), evaluate(measure(law), 45))
    assert abs(evaluate(time.lst(sp.I)) / evaluate(law.lst(sp.I)) - 1) < 1e-14


def test_passage_in_the_tandem_against_a_dense_solver():
    moves, full = tandem_moves(12, Fraction(4, 5)), lambda state: sum(state) >= 12
    _, rows = dense.generator((0, 0), moves, full)
    first = dense.solved(rows, [-1] * len(rows))
    time = tandem(12, 0.8).time_until(a + b >= 12)
    assert first[0] in enclose(time.mean())
    assert dense.solved(rows, [-2 * mean for mean in first])[0] in enclose(time.moment(2))
    with mpmath.workdps(100):
        assert agrees(time.cdf(2), 1 - sum(dense.transient((0, 0), moves, 2, full).values()))


def test_a_passage_that_may_never_happen():
    moves = [Move(1, {n: n + 1}, when=n > 0), Move(2, {n: n - 1})]
    win = MarkovChain({n: [0, 10]}, moves, start={n: 3}).time_until(Eq(n, 10))
    assert Fraction(7, 1023) in enclose(win.cdf(oo))
    assert Fraction(1016, 1023) in enclose(win.sf(oo))
    assert evaluate(win.mean()) == evaluate(win.quantile(0.5)) == mpmath.inf
    assert evaluate(walk(5, 1).time_until(n > 7).cdf(3)) == 0
    assert walk(5, 1).time_until(n < 3).mean() == 0


def test_states_that_cannot_be_reached_or_are_left_for_good_do_not_count():
    chain = MarkovChain({n: [0, 20]}, [Move(4 - n, {n: n + 1}), Move(1, {n: n - 1}, when=n > 3)])
    assert Fraction(7, 2) in enclose(chain.stationary(n).mean())
    assert evaluate(chain.probability(n < 3)) == 0
    assert Fraction(1) in enclose(walk(oo, 2 - n, n).stationary(n).mean())


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: walk(9, 2.5 - n).stationary(n).mean(), "negative rate in the state n = 3"),
        (lambda: walk(9, 1 / (2 - n)).stationary(n).mean(), "not a finite real number in the state n = 2"),
        (lambda: walk(9, -1), "must not be negative"),
        (lambda: walk(9, n * (9 - n), n * (9 - n), start={n: 4}).probability(n > 1), "2 closed classes"),
        (lambda: MarkovChain({n: [0, 9]}, [Move(1, {n: n / 2})], {n: 6}).probability(n > 1), "not a whole number"),
        (lambda: MarkovChain({n: [0, 9]}, [Move(1, {a: a + 1})]), "unknown variable a"),
        (lambda: walk(9, 1).stationary(a), "unknown variable a"),
        (lambda: walk(9, 1).stationary(1 / n).mean(), "no value in the state n = 0"),
        (lambda: walk(9, 1, start={n: 10}), "outside its bounds"),
        (lambda: walk(2.5, 1), "whole number"),
        (lambda: walk(9, 1).at(-1, n), "must not be negative"),
        (lambda: Move(1, {n: 0}, when=n == 3), r"sympy\.Eq"),
        (lambda: MarkovChain({sp.Symbol("n", positive=True): [0, 3]}, [Move(1, {n: 0})]), "assumptions"),
    ],
)
def test_bad_chains_are_refused_by_their_cause(ask, message):
    with pytest.raises(InputError, match=message):
        evaluate(ask())


def test_a_huge_chain_is_refused():
    with pytest.raises(PrecisionError, match="too large"):
        evaluate(tandem(10**5, 0.8).stationary(a).mean())


def test_long_work_shows_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    for is_terminal, arrival in ((True, 0.31), (False, 0.32)):
        monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
        stream.isatty = lambda answer=is_terminal: answer
        evaluate(tandem(20, arrival).stationary(a).mean())
        assert ("441 states" in stream.getvalue()) == is_terminal
