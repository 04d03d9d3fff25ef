import random
from itertools import product

import pytest
import sympy as sp
from sympy import Eq

from symqueue import InputError, MarkovChain, Move, check, conditions_of, evaluate, parse
from symqueue.symbolic.models.chain.ranges.balance import Ranges, by_states
from symqueue.symbolic.models.chain.ranges.regions import Region

a, b, n, K, lam, mu = sp.symbols("a b n K lam mu")
p = sp.Function("p")
CHAINS = [
    "Room = MarkovChain({n: [0, K]}, [Move(r, {n: n + 1}), Move(1, {n: n - 1})])",
    "Gate = MarkovChain({n: [0, oo]}, [Move(r, {n: n + 1}, when=n < K), Move(1, {n: n - 1})])",
    "Servers = MarkovChain({n: [0, oo]}, [Move(r, {n: n + 1}), Move(min(n, s), {n: n - 1})])",
    "Line(K) = MarkovChain({a: [0, K], b: [0, K]}, "
    "[Move(r, {a: a + 1}), Move(x, {a: a - 1, b: b + 1}), Move(y, {b: b - 1})])",
    "Ring = MarkovChain({a: [0, N], b: [0, N], c: [0, N]}, "
    "[Move(x*a, {a: a - 1, b: b + 1}), Move(y, {b: b - 1, c: c + 1}), Move(1, {c: c - 1, a: a + 1})], start={a: N})",
    "Setup = MarkovChain({n: [0, oo], on: [0, 1]}, [Move(r, {n: n + 1}), Move(1, {on: 1}, when=n > 0), "
    "Move(on, {n: n - 1}, when=n > 1), Move(on, {n: 0, on: 0}, when=n == 1)])",
    "Purge = MarkovChain({n: [0, oo]}, [Move(2, {n: n + 1}), Move(3, {n: n - 1}), Move(2, {n: 0})])",
    "Swap = MarkovChain({a: [0, 5], b: [0, 5]}, [Move(x, {a: b, b: a}), Move(r, {a: (a + 1) % 6})])",
]


def judged(text, *assumed):
    return check(parse(f"{text} == 0", let=CHAINS), assume=[parse(part) for part in assumed])


@pytest.mark.parametrize(
    "text",
    [
        "Room.imbalance((1 - r)*r^n/(1 - r^(K + 1)))",
        "Gate.imbalance(piecewise((r^n, n <= K), (7, True)))",
        "Servers.imbalance(r^n/(factorial(min(n, s))*s^max(n - s, 0)))",
        "Line(oo).imbalance((r/x)^a*(r/y)^b)",
        "Ring.imbalance(1/(x^(N - b - c)*a!*y^b))",
        "Setup.imbalance(piecewise(((r/(r + 1))^n, on == 0), ((r + 1)*(r^n - (r/(r + 1))^n)/r + 5*(n == 0), True)))",
        "Purge.imbalance(3^(-n))",
        "Swap.imbalance(1)",
    ],
)
def test_true_laws_are_proved(text):
    assert judged(text).verdict == "proved"
    assert parse(str(parse(text, let=CHAINS))) == parse(text, let=CHAINS)


def test_a_proof_uses_the_assumptions():
    assert judged("Line(oo).imbalance(q^a*(r/y)^b)", "r == q*x", "x > 0", "y > 0", "q > 0").verdict == "proved"
    assert judged("Line(oo).imbalance(q^a*(r/y)^b)").verdict == "refuted"


@pytest.mark.parametrize(
    ("text", "is_the_place"),
    [
        ("Line(K).imbalance((r/x)^a*(r/y)^b)", lambda at: at["K"] in (at["a"], at["b"])),
        ("Servers.imbalance(r^n/n!)", lambda at: at["n"] >= at["s"]),
        ("Room.imbalance(piecewise((r^n, n < 200), (2*r^n, True)))", lambda at: at["n"] in (199, 200)),
        ("Room.imbalance(piecewise((r^n, n < K), (2*r^n, True)))", lambda at: at["n"] >= at["K"] - 1),
        ("Ring.imbalance(1/(x^a*y^b))", lambda at: at["a"] + at["b"] + at["c"] == at["N"]),
        ("Swap.imbalance(1 + a)", lambda at: at["a"] <= 5),
    ],
)
def test_false_laws_are_refuted_with_a_state(text, is_the_place):
    result = judged(text)
    assert result.verdict == "refuted" and "in the state" in result.reason
    assert is_the_place({str(symbol): value for symbol, value in result.counterexample.items()})


@pytest.mark.parametrize("text", ["Purge.imbalance(2^n)", "Room.imbalance(0)", "Room.imbalance(r^n/n)"])
def test_what_is_no_law_is_not_proved(text):
    assert not judged(text)


def test_an_imbalance_is_only_compared_with_zero(run):
    status, output, _ = run("check", "Room.imbalance(r^n) == 0", "--let", CHAINS[0])
    assert status == 0 and output.startswith("proved")
    with pytest.raises(InputError, match="compared with 0"):
        check(parse("Room.imbalance(r^n) == 1", let=CHAINS))


def test_the_equations_of_few_states_can_be_solved():
    chain = MarkovChain({n: [0, 2]}, [Move(lam, {n: n + 1}), Move(mu, {n: n - 1})])
    unknowns = [p(k) for k in range(3)]
    solution = sp.solve([*chain.balance_equations(), Eq(sum(unknowns), 1)], unknowns)
    assert sp.cancel(solution[p(2)] - chain.probability(Eq(n, 2)).doit()) == 0


@pytest.mark.slow
def test_the_equations_of_ranges_cover_each_state_once_and_hold_there():
    moves = [Move(1, {a: a + 1}), Move(sp.Min(a, 2), {a: a - 1, b: b + 1}), Move(3, {b: b - 1})]
    general = MarkovChain({a: [0, K], b: [0, K]}, moves)
    equations, chain = general.balance_equations(), general.subs(K, 4)
    law = {p(i, j): chain.probability(Eq(a, i) & Eq(b, j)).doit() for i, j in product(range(5), repeat=2)}
    seen = set()
    for equation, (i, j) in product(equations, product(range(5), repeat=2)):
        point = {a: i, b: j, K: 4}
        if all(condition.subs(point) for condition in conditions_of(equation)):
            outflow, inflow = (side.subs(point) for side in equation.args)
            assert evaluate((outflow - inflow).subs(law)) == 0
            seen.add(Eq(outflow, inflow, evaluate=False))
    assert len(seen) == 25
    assert "for a >= 3" in repr(equations)


def random_chain(draw):
    def condition():
        return draw.choice([True, True, a > b, Eq(b, 0), Eq(a, K - 1), (a < 2) | Eq(b, 1), a + b < K, sp.Ne(a, 1)])

    changes = [{a: a + 1}, {a: a - 1}, {a: a + 2}, {b: b + 1}, {b: b - 1}, {a: a - 1, b: b + 1}, {a: a + 1, b: b - 1}]
    changes += [{b: 0}, {a: 0}, {a: K}]
    rates = [lam, mu, 1, mu * a, sp.Min(a, 2), K - a, sp.Piecewise((lam, a > 1), (2, True))]
    moves = [Move(draw.choice(rates), draw.choice(changes), condition()) for _ in range(draw.randint(1, 3))]
    moves += [Move(lam, {a: a + 1}), Move(mu, {a: a - 1, b: b + 1}, condition())]
    return MarkovChain({a: [0, K], b: [0, draw.choice([1, K])]}, moves, start={a: draw.choice([0, K])})


def compare_ranges_with_states(chain):
    ranges = Ranges(chain, p(*chain.bounds))
    for room in (0, 2, 4):
        listed = by_states(chain.subs(K, room), p(*chain.bounds), 100)
        reached = {p(*one.state.values()) for one in listed}
        for one in listed:
            point = {**one.state, ranges.outline.wholes[K]: sp.Integer(room)}
            (general,) = (
                balance
                for balance in ranges.balances
                if all(fact.holds_at(point) for fact in balance.region.facts)
                and all(value.xreplace(point) == point[variable] for variable, value in balance.state.items())
            )
            gap = (general.outflow - general.inflow).xreplace(point).doit()
            gap = gap.xreplace(dict.fromkeys(gap.atoms(p) - reached, sp.S.Zero))
            assert sp.expand(gap - one.outflow + one.inflow) == 0


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 12))])
def test_the_ranges_of_random_chains_give_the_equation_of_each_state(seed):
    compare_ranges_with_states(random_chain(random.Random(seed)))


def test_a_region_never_denies_a_point_that_it_holds():
    draw, symbols = random.Random(0), sp.symbols("x y z", integer=True)
    box = [side * symbol + 2 for symbol in symbols for side in (1, -1)]
    empty = 0
    for _ in range(60):
        rows = [[draw.randint(-3, 3) for _ in range(4)] for _ in range(4)]
        region = Region().where(*box, *(sum(c * v for c, v in zip(row, (*symbols, 1), strict=True)) for row in rows))
        points = (dict(zip(symbols, point, strict=True)) for point in product(range(-2, 3), repeat=3))
        has_point = any(
            all(r[0] * x + r[1] * y + r[2] * z + r[3] >= 0 for r in rows) for x, y, z in map(dict.values, points)
        )
        assert not (region.is_empty and has_point)
        empty += region.is_empty
    assert empty > 5


def ladder(up, down, top=sp.oo):
    return MarkovChain({n: [0, top]}, [Move(up, {n: n + 1}), Move(down, {n: n - 1})])


def test_a_proof_says_what_its_conclusion_still_needs():
    fading = sp.Rational(2001, 2) - n
    assert check(ladder(2 * 4**n, 4**n).imbalance(2**-n), 0).reason.endswith("that the chain does not explode")
    assert check(ladder(lam * fading, 2 * lam * (fading + 1)).imbalance(2**-n), 0).reason.endswith("rate is negative")
    assert check(ladder(lam / (n + 1), n).imbalance(lam**n / sp.factorial(n) ** 2), 0).reason.endswith("stationary")
    assert check(ladder(lam * (K - n), K - n + 1, K).imbalance(lam**n), 0).reason.endswith("stationary")
    with pytest.raises(InputError, match="negative rate in the state n = 1001"):
        check(ladder(fading, 2 * (fading + 1)).imbalance(2**-n), 0)


@pytest.mark.parametrize(
    ("top", "up", "down", "weight"),
    [
        (K, K - n, n, lambda more: sp.binomial(K + more, n)),
        (K, a - n, n, lambda more: sp.binomial(a + more, n)),
        (K, K - n, 1, lambda more: sp.ff(K + more, n)),
        (sp.oo, a + n, n, lambda more: sp.binomial(a + more + n - 1, n)),
        (sp.oo, a + n, n, lambda more: sp.rf(a + more, n) / sp.factorial(n)),
    ],
)
def test_binomial_weights_are_proved(top, up, down, weight):
    chain = MarkovChain({n: [0, top]}, [Move(lam * up, {n: n + 1}), Move(down, {n: n - 1})])
    assert [check(chain.imbalance(lam**n * weight(more)), 0).verdict for more in (0, 1)] == ["proved", "refuted"]


def test_the_product_form_of_processor_sharing_is_proved():
    moves = [Move(lam, {a: a + 1}), Move(mu, {b: b + 1}), Move(a / (a + b), {a: a - 1}), Move(b / (a + b), {b: b - 1})]
    chain = MarkovChain({a: [0, sp.oo], b: [0, sp.oo]}, moves)
    assert check(chain.imbalance(sp.binomial(a + b, a) * lam**a * mu**b), 0).verdict == "proved"


def test_a_constant_case_of_a_rate_may_be_negative():
    birth = sp.Piecewise((1, n < 100), (-1, True))
    chain = MarkovChain({n: [0, sp.oo]}, [Move(birth, {n: n + 1}), Move(2, {n: n - 1})])
    with pytest.raises(InputError, match="negative rate in the state n = 100"):
        check(chain.imbalance(sp.Piecewise((2**-n, n <= 100), ((-2) ** -n, True))), 0)
