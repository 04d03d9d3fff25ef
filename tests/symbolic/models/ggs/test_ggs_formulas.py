"""The closed forms of the limited queues: the textbooks' by `check`, and all of them against the solvers."""

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from symqueue import Exponential, GIGs, InputError, Queue, check, evaluate, lambdify, parse

LET = [
    'q = Queue("M/M/1/K", rho, 1)',
    'room = Queue("M/M/s/K", a, 1)',
    'shop = Queue("M/M/1//N", lam, mu)',
    'B(s) = Queue("M/M/s/s", a, 1).loss_probability()',
    "P0 = 1/(sum(a^k/factorial(k), k, 0, s - 1) + a^s/(factorial(s)*(1 - a/s)))",
]


def verdict(text, *conditions):
    return check(parse(text, let=LET), assume=[parse(condition) for condition in conditions]).verdict


@pytest.mark.parametrize(
    "statement",
    [
        ['Queue("M/M/1", rho, 1).number_in_system.pmf(n) == (1 - rho)*rho^n'],
        ["q.loss_probability() == (1 - rho)*rho^K/(1 - rho^(K + 1))"],
        ["q.loss_probability() == 1/(K + 1)", "rho == 1"],
        ["q.number_in_system.mean() == rho/(1 - rho) - (K + 1)*rho^(K + 1)/(1 - rho^(K + 1))"],
        ["B(s + 1) == a*B(s)/(s + 1 + a*B(s))"],
        ['Queue("M/M/s", a, 1).delay_probability() == s*B(s)/(s - a*(1 - B(s)))'],
        ['Queue("M/M/s", a, 1).number_in_queue.mean() == P0*a^(s + 1)/(factorial(s - 1)*(s - a)^2)'],
        ["room.loss_probability() == B(s)", "K == s"],
        ['Queue("M/G/inf", a, Uniform(0, 2)).number_in_system.pgf(z) == exp(a*(z - 1))'],
        ["shop.sojourn_time.mean() == N/(mu*(1 - shop.number_in_system.pmf(0))) - 1/lam"],
        ['Queue("M/M/s+M", lam, mu, patience_rate=mu).number_in_system.pmf(0) == exp(-lam/mu)'],
        ['Queue("M/D/1/2", rho, 1).loss_probability() == 1 - 1/(exp(-rho) + rho)'],
    ],
    ids=lambda statement: statement[0][:50],
)
def test_the_textbooks_are_proved(statement):
    assert verdict(*statement) == "proved"


@pytest.mark.parametrize(
    "statement",
    [
        ["q.loss_probability() == (1 - rho)*rho^K/(1 - rho^K)"],
        ["q.loss_probability() == 1/K", "rho == 1"],
        ["q.sojourn_time.mean() == q.number_in_system.mean()/rho"],
        ["q.number_in_system.pmf(n) == (1 - rho)*rho^n/(1 - rho^(K + 1))"],  # not beyond K
        ["room.waiting_time.mean() > 0"],  # not for K = s
        ["B(s + 1) == a*B(s)/(s + a*B(s))"],
    ],
    ids=lambda statement: statement[0][:50],
)
def test_slips_are_refuted(statement):
    assert verdict(*statement) == "refuted"


def test_a_formula_answers_where_it_reads_zero_over_zero():
    rho, capacity = sp.symbols("rho K", positive=True)
    mean = Queue("M/M/1/K", rho, 1, K=capacity).number_in_system.mean()
    assert mean.subs(rho, 1) == capacity / 2
    assert mean.subs(capacity, sp.oo).subs(rho, sp.Rational(1, 2)) == 1


def measures(queue):
    yield from (queue.loss_probability(), queue.delay_probability(), queue.number_found.mean())
    yield from (queue.number_in_system.pmf(2), queue.number_in_system.sf(1), queue.number_in_queue.moment(2))
    yield from (queue.waiting_time.mean(), queue.waiting_time.sf(1), queue.number_in_system.pgf(sp.S.Half))
    yield queue.sojourn_time.sf(2)


@pytest.mark.slow
@pytest.mark.parametrize("limits", ["capacity", "population", "patience", "capacity population patience"])
def test_formulas_in_symbolic_sizes_agree_with_the_solvers(limits):
    symbols = sp.symbols("a s K N", real=True)

    def queue(rate, servers, capacity, population):
        known = {"capacity": capacity, "population": population, "patience": Exponential(sp.Rational(2, 3))}
        return GIGs(Exponential(rate), Exponential(1), servers, **{name: known[name] for name in limits.split()})

    formulas = [lambdify(symbols, measure) for measure in measures(queue(*symbols))]

    @settings(max_examples=6)
    @given(st.integers(1, 4), st.integers(1, 4), st.integers(0, 14), st.integers(1, 7))
    def agree(rate, servers, room, population):
        sizes = servers, servers + room, population
        # A rate with so many digits goes to the solvers.
        for formula, solved in zip(formulas, measures(queue(rate + sp.Rational(1, 3**4000), *sizes)), strict=True):
            assert mpmath.almosteq(formula(rate, *sizes), evaluate(solved), 1e-14, 0), solved

    agree()


@pytest.mark.slow
@pytest.mark.parametrize("notation", ["M/D/1/3", "D/M/2/3", "M/D/1//3", "M/E2/1/2", "M/M/2/4", "E2/M/1/2+M"])
def test_small_queues_are_written_out(assert_digits, notation):
    rate, patience = sp.Symbol("a", positive=True), 2 if "+" in notation else None
    symbolic, numeric = (measures(Queue(notation, value, 1, patience)) for value in (rate, sp.Rational(3, 4)))
    for formula, solved in zip(symbolic, numeric, strict=True):
        assert_digits(lambdify(rate, formula)(0.75), evaluate(solved, 35), 29)
    assert "GIGs" not in str(Queue(notation, rate, 1, patience).loss_probability())


def test_the_notation_takes_a_law_of_scipys():
    assert evaluate(Queue("M/G/1", 0.5, stats.gamma(2, scale=0.5)).waiting_time.mean()) == 0.75
    with pytest.raises(InputError, match="not of the kind M"):
        Queue("M/M/1", 0.5, stats.uniform())
