"""Each formula is held against the numerical solvers, or against a result from the textbooks."""

import pickle
import random
from fractions import Fraction

import pytest
import sympy as sp
from sympy import Eq, Max, Min, Rational, oo

from symqueue import (
    MG1,
    Derivation,
    Exponential,
    InputError,
    MarkovChain,
    Move,
    NoMethodError,
    PrecisionError,
    check,
    conditions_of,
    enclose,
    evaluate,
    lambdify,
    parse,
    without_conditions,
)
from tests.numeric.models.chain import dense

a, b, n, k, s, t, x, z, K, lam, mu, nu, theta, rho, p = sp.symbols("a b n k s t x z K lam mu nu theta rho p")
VALUES = {lam: Rational(3, 5), mu: Rational(7, 4), nu: Rational(2, 3), theta: Rational(1, 6), p: Rational(1, 3)}
VALUES |= {K: 5, s: 3, k: 2, x: Rational(5, 2), z: Rational(-1, 2), t: Rational(4, 3)}


def walk(top, up=lam, down=mu, **start):
    return MarkovChain({n: [0, top]}, [Move(up, {n: n + 1}), Move(down, {n: n - 1})], **start)


def tandem(room, first=lam, second=mu):
    moves = [Move(first, {a: a + 1}), Move(second, {a: a - 1, b: b + 1}), Move(1.1, {b: b - 1})]
    return MarkovChain({a: [0, room], b: [0, room]}, moves)


def vacations(slow):
    """The server works at a slow rate while it is away (b = 1)."""
    moves = [
        Move(lam, {n: n + 1}),
        Move(slow, {n: n - 1}, when=Eq(b, 1)),
        Move(mu, {n: n - 1}, when=Eq(b, 0) & (n > 1)),
        Move(mu, {n: 0, b: 1}, when=Eq(b, 0) & Eq(n, 1)),
        Move(theta, {b: 0}, when=n > 0),
    ]
    return MarkovChain({n: [0, oo], b: [0, 1]}, moves, start={b: 1})


def endless(*moves):
    return MarkovChain({n: [0, oo]}, moves)


BREAKDOWNS = MarkovChain(
    {n: [0, oo], b: [0, 1]}, [Move(lam, {n: n + 1}), Move(mu * b, {n: n - 1}), Move(theta, {b: 0}), Move(nu, {b: 1})]
)
RUIN = MarkovChain({n: [0, 4]}, [Move(lam, {n: n + 1}, when=n > 0), Move(mu, {n: n - 1})], start={n: 1})


def assert_agrees(measure, values=VALUES):
    symbols = sorted(measure.free_symbols, key=str)
    formula, point = measure.doit(), [values[symbol] for symbol in symbols]
    assert not formula.has(MarkovChain)
    by_formula, by_solver = (lambdify(symbols, form, 15)(*point) for form in (formula, measure))
    assert by_formula == by_solver or abs(by_formula / by_solver - 1) < 1e-13


MEASURES = {
    "signed": lambda: tandem(2, p * lam, (1 - p) * mu).stationary(a - b).var(),
    "transform": lambda: tandem(1).stationary(a + b).pgf(z).diff(z),
    "irrational": lambda: walk(3, sp.sqrt(2) * lam / (n + nu), sp.pi).stationary(sp.sqrt(n)).lst(t),
    "threshold": lambda: tandem(1).stationary(a + b).cdf(x - 1),
    "passage moment": lambda: tandem(2).time_until(Eq(b, 2)).moment(3),
    "passage transform": lambda: RUIN.time_until(Eq(n, 4)).lst(t),
    "passage chance": lambda: RUIN.time_until(Eq(n, 4)).cdf(oo),
    "passage density": lambda: walk(oo).time_until(Eq(n, 2)).pdf(t),
    "passage tail": lambda: RUIN.time_until(Eq(n, 2)).sf(t),
    "transient": lambda: walk(2).at(t, n).mean(),
    "capacity": lambda: walk(K).stationary(Max(n - 1, 0)).mean(),
    "mass": lambda: walk(K).stationary(n).pmf(k),
    "tail": lambda: walk(oo, lam, mu * Min(n, 2)).stationary(n).sf(x),
    "servers": lambda: walk(oo, lam, mu * Min(n, s)).stationary(n).var(),
    "impatience": lambda: walk(oo, lam, mu * Min(n, s) + theta * Max(n - s, 0)).probability(n >= s),
    "sources": lambda: walk(K, lam * (K - n), mu * Min(n, 2)).stationary(n).mean(),
    "immigration": lambda: walk(oo, nu + lam * n, mu * n).stationary(n).pgf(z),
    "two speeds": lambda: walk(oo, lam, sp.Piecewise((nu, n <= K), (mu, True))).stationary(n).mean(),
    "no closed sum": lambda: walk(K, lam / (1 + n**2), mu).probability(Eq(n, 0)),
    "left for good": lambda: walk(K + 2, lam, sp.Piecewise((mu, n > 2), (0, True))).stationary(n).mean(),
    "way up": lambda: walk(oo, lam, mu * Min(n, 2)).time_until(n > K + 1).mean(),
    "way down": lambda: walk(K + 1, start={n: K + 1}).time_until(Eq(n, 0)).mean(),
    "nested sums": lambda: walk(K + 3, lam / (n + 1), n**2, start={n: K}).time_until(Eq(n, 2)).mean(),
    "square root": lambda: vacations(nu).stationary(n).mean(),
    "single level": lambda: vacations(nu).probability(Eq(n, 3) & Eq(b, 0)),
    "breakdowns": lambda: BREAKDOWNS.stationary(n + b).pgf(z),
    "idle move": lambda: endless(Move(lam, {n: n + 2}), Move(2, {n: n - 1}), Move(mu, {n: n})).probability(n > 1),
    "batches": lambda: endless(Move(lam, {n: n + 2}), Move(mu, {n: n - 1})).stationary(n).var(),
    "pairs": lambda: endless(Move(lam, {n: n + 1}), Move(mu, {n: n - 2})).stationary(n).mean(),
    "parity": lambda: endless(Move(lam * (1 + n % 2), {n: n + 1}), Move(mu, {n: n - 1})).stationary(n).mean(),
    "disasters": lambda: endless(Move(lam, {n: n + 1}), Move(nu, {n: n - 1}), Move(theta, {n: 1})).stationary(n).mean(),
}


QUICK = ("irrational", "passage transform", "transient", "capacity", "servers", "way up", "square root", "idle move")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in MEASURES]
)
def test_a_formula_agrees_with_the_solver(name):
    assert_agrees(MEASURES[name]())


def test_each_order_of_the_thresholds_has_its_case():
    measure = walk(K, lam, mu * Min(n, s)).probability(Eq(n, K))
    for room, servers in [(0, 1), (2, 3), (3, 3), (4, 3), (5, 1)]:
        assert_agrees(measure, VALUES | {K: room, s: servers})
    assert_agrees(measure, {lam: 3, mu: 1, K: 5, s: 3})


@pytest.mark.parametrize("room", [2, 14])
def test_exact_values_are_those_of_a_dense_solver(room):
    def moves(state):
        i, j = state
        steps = [(Fraction(4, 5), (i + 1, j)), (1, (i - 1, j + 1)), (Fraction(11, 10), (i, j - 1))]
        return [(rate, new) for rate, new in steps if 0 <= min(new) <= max(new) <= room]

    law, exact = tandem(room, 0.8, 1).stationary(a + b), dense.stationary((0, 0), moves)
    assert law.mean().doit() == Rational(sum(chance * sum(state) for state, chance in exact.items()))
    assert law.quantile(0.5).doit() == int(evaluate(law.quantile(0.5)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_random_chains_with_levels(seed):
    draw = random.Random(seed)
    moves = [Move(lam, {n: n + 1}), Move(mu * Min(n, draw.randint(1, 2)), {n: n - 1}), Move(theta, {b: 0})]
    moves.append(Move(nu, {b: 1, n: n + draw.randint(-1, 1)}, when=Eq(b, 0) & (n >= draw.randint(0, 3))))
    moves.append(Move(p, {n: n + draw.choice([-1, 1])}, when=Eq(b, 1)))
    chain = MarkovChain({n: [0, oo], b: [0, 1]}, moves)
    measure = chain.stationary(n + b).mean()
    assert_agrees(measure.subs(theta, 0))
    assert chain.stability_condition().subs(VALUES) is sp.true


def test_a_formula_is_factored_and_knows_where_it_holds():
    loss = walk(3).probability(Eq(n, 3)).doit()
    assert loss == lam**3 / ((lam + mu) * (lam**2 + mu**2))
    with pytest.raises(InputError, match="lam > 0"):
        loss.subs(lam, 0)
    doubled = pickle.loads(pickle.dumps((2 * walk(oo).stationary(n).mean() + 1).doit()))
    assert (lam < mu) in conditions_of(doubled)
    assert sp.simplify(walk(oo).stationary(n).mean()).has(MarkovChain)


def test_where_a_formula_reads_0_over_0_the_chain_answers():
    loss = walk(K, rho, 1).probability(Eq(n, K)).doit()
    assert loss.subs(rho, 1) == 1 / (K + 1)
    assert lambdify([rho, K], loss)(1, 3) == 0.25


def test_text_and_the_command_line_give_formulas(run):
    let = chain_text("K", "r", 1)
    assert run("eval", "C.probability(n == 0).doit()", "--let", let)[1] == "(r - 1)/(r**(K + 1) - 1)\n"
    assert parse("C.probability(n == 0).doit()", let=[let, "K = 2", "r = 2"]) == Rational(1, 7)
    assert "no formula" in run("eval", "C.at(1, n).mean().doit()", "--let", let)[2]


def test_stability_conditions():
    assert walk(oo, lam, mu * Min(n, s)).stability_condition() == (lam < mu * s)
    assert BREAKDOWNS.stability_condition() == (lam * nu + lam * theta < mu * nu)
    assert vacations(nu).stability_condition() == (lam < mu)
    conditions = [walk(*given).stability_condition() for given in [(oo, 1, 1), (oo, lam, mu * n), (9, 2, 1)]]
    assert conditions == [False, True, True]
    with pytest.raises(NoMethodError, match="at equality"):
        walk(oo, lam * (n + 1), mu * (n + 3)).stability_condition()


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda: tandem(30).stationary(a).mean(), PrecisionError, "too large"),
        (lambda: tandem(1000, 1, 1).stationary(a).mean(), PrecisionError, "too large"),
        (lambda: tandem(45, 0.8, 1).stationary(a).mean(), PrecisionError, "too large"),
        (lambda: tandem(K).stationary(a).mean(), NoMethodError, "number for K"),
        (lambda: tandem(oo).stationary(a).mean(), NoMethodError, "no formula"),
        (lambda: tandem(3).at(t, a).mean(), PrecisionError, "at most 12 states"),
        (lambda: walk(oo, 1, 1).stationary(n).mean(), InputError, "not stable"),
        (lambda: BREAKDOWNS.subs({lam: 1, mu: 2, nu: 1, theta: 1}).probability(n > 0), InputError, "not stable"),
        (lambda: walk(oo).stationary(2**n).mean(), NoMethodError, "finite only if"),
        (lambda: walk(oo, 2.5 - n, mu).stationary(n).mean(), InputError, "negative"),
    ],
)
def test_refusals_name_their_cause(ask, error, message):
    with pytest.raises(error, match=message):
        ask().doit()


def chain_text(top, up, down, start=0):
    return f"C = MarkovChain({{n: [0, {top}]}}, [Move({up}, {{n: n + 1}}), Move({down}, {{n: n - 1}})], {{n: {start}}})"


LOSS, ROOM = "(1 - rho)*rho^K/(1 - rho^(K + 1))", ("K", "rho", 1)


@pytest.mark.parametrize(
    ("chain", "statement", "assumed", "verdict"),
    [
        (ROOM, f"C.probability(n == K) == {LOSS}", "K >= 0", "proved"),
        (ROOM, "C.probability(n == K) == rho^K/sum(rho^j, j, 0, K)", "K >= 0", "proved"),
        (ROOM, f"C.probability(n == K) == piecewise((1/(K + 2), rho == 1), ({LOSS}, True))", "K >= 0", "refuted"),
        (ROOM, "C.stationary(n).mean() == K/2", "rho == 1", "proved"),
        (ROOM, "C.probability(n == 0) == 1", "rho == 0", "supported"),
        (("oo", "2*rho", "min(n, 2)"), "C.stationary(n).mean() == 2*rho/(1 - rho^2)", "rho > 0", "proved"),
        (("oo", "2*rho", "min(n, 2)"), "C.stationary(n).mean() == 2*rho/(1 - rho)", "rho > 0", "refuted"),
        (("oo", "rho", 1), "C.stationary(n).mean() == rho/(1 - rho)", "rho == 2", "undecided"),
        (("s", "a", "n"), "C.probability(n == s) == a^s/s!/sum(a^j/j!, j, 0, s)", "a > 0", "proved"),
        (("oo", "rho", 1, 1), "C.time_until(n == 0).mean() == 1/(1 - rho)", "rho > 0", "refuted"),
        (("oo", "rho", 1, 1), "C.time_until(n == 0).mean() == 1/(1 - rho)", "rho < 1", "proved"),
        ((4, "rho", "rho"), "C.stationary(n).mean() == 2", "rho > 0", "proved"),
        ((4, "rho", "rho"), "C.stationary(n).mean() == 2", "rho >= 0", "refuted"),
        ((3, "rho", 1), "diff(C.probability(n == 0), rho) < 0", "rho > 0", "proved"),
        ((300, 1, 1), "C.stationary(n).mean() == 150", "1 > 0", "proved"),
        ((300, 1, 1), "C.stationary(n).mean() == 150 + 1e-400", "1 > 0", "refuted"),
    ],
)
def test_verdicts(chain, statement, assumed, verdict):
    result = check(parse(statement, let=chain_text(*chain)), assume=parse(assumed))
    assert result.verdict == verdict and not result._overturned


def test_a_variance_may_be_infinite():
    for time in (RUIN.subs({lam: 1, mu: 1}).time_until(Eq(n, 4)), walk(oo, 1, 1, start={n: 1}).time_until(n < 1)):
        assert evaluate(time.var()) == float("inf")
    assert RUIN.time_until(Eq(n, 4)).var().doit() is oo
    assert walk(oo).stationary(n).var().doit() == lam * mu / (lam - mu) ** 2


def test_a_measure_may_be_a_number_in_a_question():
    chain = walk(3, 1, 2)
    mean = chain.stationary(n).mean()  # 11/15
    assert evaluate(chain.time_until(n > mean).mean()) == 1
    assert chain.stationary(n).var().doit() in enclose(chain.stationary((n - mean) ** 2).mean())
    assert Fraction(8, 15) in enclose(chain.stationary(n - mean).cdf(0))


def test_an_exact_zero_is_seen():
    chain = tandem(4, 0.8, 1)
    assert 0 in enclose(Rational(4, 5) * chain.probability(a < 4) - Rational(11, 10) * chain.probability(b > 0))


def test_a_derivation_carries_a_chain_out():
    step = Derivation("walk").take("the mean", walk(oo).stationary(n).mean()).doit()
    assert step.value == lam / (mu - lam) and (lam < mu) in conditions_of(step.value)


def test_a_time_that_may_never_end_is_no_service_time():
    assert evaluate(MG1(0.125, walk(3, 1, 2).time_until(n > 1)).load) == 0.5
    with pytest.raises(InputError, match="sure to end"):
        MG1(0.1, RUIN.time_until(Eq(n, 4)))


def test_a_variance_with_cases_keeps_its_value_where_its_formula_reads_zero_over_zero():
    room, level = sp.symbols("room level")
    excess = walk(room, lam, 1).stationary(sp.Max(n - level, 0))  # at lam = 1 it is 0, 0, 0, 1 or 2
    assert excess.var().doit().subs(lam, 1).subs({room: 4, level: 2}) == sp.Rational(16, 25)


def test_a_refutation_outside_the_formula_says_where_the_claim_holds():
    chain = MarkovChain({n: [0, 2]}, [Move(lam, {n: n + 1}), Move(1, {n: n - 1}, when=Eq(n, 2))])
    result = check(chain.probability(Eq(n, 0)), 0)
    assert result.verdict == "refuted" and result.reason.endswith("but it is proved if you assume lam > 0")


def test_a_new_value_may_be_what_keeps_a_chain_finite():
    chain = MarkovChain({n: [0, oo]}, [Move(1, {n: sp.Min(n + 1, 30)})])
    assert chain.time_until(n > 40).cdf(oo).doit() == 0


def test_a_formula_with_factorials_has_a_value_at_the_ends_of_its_range():
    formula = without_conditions(walk(K, lam * (K - n), mu * n).stationary(n).pmf(k).doit())
    for count in (0, 2, 5):
        assert formula.subs({K: 5, k: count, lam: 1, mu: 2}) == sp.binomial(5, count) * Rational(2 ** (5 - count), 243)


@pytest.mark.parametrize(
    "chain",
    [
        walk(oo, lam / (n + 1), mu),
        pytest.param(walk(oo, lam, mu * Min(n, s) + theta * Max(n - s, 0)), marks=pytest.mark.slow),
    ],
)
def test_an_endless_tail_may_begin_at_a_symbol(chain):
    for level in (-2, -1, 0, 1, 2, 3, 6):
        assert_agrees(chain.probability(n > k), VALUES | {k: level})


def test_a_transform_goes_past_its_usual_range_with_numbers():
    count = walk(oo, 1, 4).stationary(n)
    assert count.pgf(2).doit() == Rational(3, 2) == MG1(1, Exponential(4)).number_in_system.pgf(2)
    assert Fraction(300) in enclose(count.pgf(3.99))
    assert evaluate(count.pgf(4)) == float("inf")
    with pytest.raises(InputError, match="converge"):
        MG1(1, Exponential(4)).number_in_system.pgf(4)
    poisson = sp.exp((1 - sp.exp(-1)) * (sp.E - 1))
    assert abs(evaluate(walk(oo, 1, n).at(1, n).lst(-1) / poisson) - 1) < 1e-14


def test_a_missing_stability_condition_says_what_can_be_had():
    with pytest.raises(NoMethodError, match="evaluate a stationary measure"):
        tandem(oo).stability_condition()


def test_a_verdict_shows_only_the_strongest_of_its_lower_bounds():
    result = check(walk(K, 1, 1).stationary(n).mean(), K / 2, assume=[K > 0, K >= 2, K > 2, K < 9])
    assert repr(result).endswith("given K is whole, K > 2, K < 9")


def test_a_claim_may_join_measures_with_and_without_a_formula():
    unsolved, idle = walk(oo, lam / (n**2 + 1), 1).probability(Eq(n, 0)), walk(K, lam, 1).probability(Eq(n, 0))
    points = [{lam: 1, K: 3}, {lam: 2, K: 1}, {lam: 3, K: 2}]  # the formula reads 0/0 at the first
    assert check(unsolved + idle < 2, points=points).verdict == "supported"
    assert check(unsolved, idle - 1, relation=">", points=points).verdict == "supported"
    assert check(unsolved + idle > 1, points=points).counterexample == points[0]


def test_weights_with_a_finite_sum_do_not_make_an_explosive_chain_stable():
    chain = walk(oo, 2 * 4**n, 4**n, start={n: 1})  # two of three steps go up, though the weights are 2^-n
    asks = [chain.stability_condition, chain.stationary(n).mean().doit, chain.time_until(n < 1).mean().doit]
    for ask in [*asks, walk(oo, lam * p**n, mu * p**n).stability_condition]:
        with pytest.raises(NoMethodError, match="may explode"):
            ask()
    assert walk(oo, 4**n, 2 * 4**n).stationary(n).mean().doit() == Rational(1, 7)
    assert walk(oo, lam / 2**n, mu / 2**n).stability_condition() == (2 * lam < mu)
    assert walk(oo, lam * (n + 1) ** 3, mu * n**3).stability_condition() == (lam < mu)


@pytest.mark.parametrize("birth", [sp.exp(-x), sp.exp(x), 2**-x, p ** (1 - x)])
def test_a_stability_condition_asks_for_convergence_alone(birth):
    condition = walk(oo, birth, 1).stability_condition()
    for point in ({x: value, p: Rational(1, 3)} for value in (-2, 0, Rational(1, 2), 3)):
        assert condition.subs(point) == (birth.subs(point) < 1)


def test_a_stability_condition_has_no_part_that_always_holds():
    assert walk(oo, lam, (1 - p) * mu).stability_condition() == (lam + mu * p < mu)


def test_a_divisor_may_vanish_while_it_still_holds_a_symbol():
    helped = endless(Move(lam, {n: n + 1}), Move(mu, {n: n - 1}), Move(nu, {n: n - 1}, when=n >= s))
    idle = helped.probability(Eq(n, 0)).doit()  # at these values the weights are 1, 1, 1, 2/3, 4/9, ...
    assert idle.subs({lam: 2, mu: 2, nu: 1, s: 3}) == Rational(1, 5)
    assert idle.subs(lam, mu).subs({mu: 2, nu: 1, s: 3}) == Rational(1, 5)
