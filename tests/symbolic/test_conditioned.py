"""Conditions belong to a result: they survive what is done with it, and reach no formula typed by hand."""

import copy
import gc
import pickle
import weakref

import pytest
import sympy as sp

from symqueue import (
    MG1,
    Erlang,
    Exponential,
    General,
    Geometric,
    ImpatientQueue,
    InputError,
    MarkovChain,
    Move,
    Queue,
    RetrialQueue,
    Uniform,
    VacationQueue,
    conditions_of,
    evaluate,
    lambdify,
    parse,
    without_conditions,
)

lam, mu, rho = sp.symbols("lam mu rho", positive=True)
x, y = sp.symbols("x y", real=True)
STABLE = rho < 1

RESULTS = {
    "product": lambda: MG1(rho, Exponential(1)).waiting_time.mean(),
    "sum": lambda: MG1(rho, Exponential(1)).waiting_time.cdf(2),
    "symbol": lambda: MG1(rho, Exponential(1)).waiting_time.sf(0),
    "cases": lambda: MG1(rho, Exponential(1)).waiting_time.quantile(sp.S.Half),
    "node": lambda: MG1(rho, Erlang(3, mean=1)).waiting_time.sf(2),
    "text": lambda: parse("MG1(rho, Exponential(1)).waiting_time.mean()").subs(sp.Symbol("rho", real=True), rho),
}
each_result = pytest.mark.parametrize("make", RESULTS.values(), ids=RESULTS)

KEEPING = [
    lambda w: 2 * w,
    lambda w: w + sp.Rational(1, 3),
    lambda w: x - w,
    lambda w: (x + 1) * w,
    lambda w: 1 / w,
    lambda w: w**2,
    lambda w: sp.Integer(2) ** w,
    lambda w: -w,
    lambda w: abs(w - 1),
    lambda w: sum([w, w, x]),
    lambda w: w - w / 2 > x,
    lambda w: x <= w,
    lambda w: sp.Eq(w, x),
    lambda w: (w * x).subs(x, 3),
    lambda w: (w * x).subs({x: y, y: x}, simultaneous=True),
    lambda w: (w * x).xreplace({x: 3}),
    lambda w: sp.diff(w * x**2, x),
    lambda w: (w * rho).diff(rho),
    lambda w: sp.simplify(w + 1),
    lambda w: sp.expand(w * (1 + x)),
    lambda w: (w + 1).factor(),
    lambda w: sp.sin(w),
    lambda w: sp.Abs(w - 1),
    lambda w: sp.Integral(w * x, (x, 0, 1)),
    lambda w: pickle.loads(pickle.dumps(w)),
    lambda w: pickle.loads(pickle.dumps(sp.sin(w) < x)),
    copy.deepcopy,
    lambda w: Exponential(1).sf(w),
    lambda w: Exponential(1 + w).mean(),
]
OTHERS = [lambda w: sp.sqrt(w) ** 2, lambda w: sp.exp(sp.log(w)), lambda w: sp.Add(w, 1) - 1, sp.factor, sp.together]


@each_result
def test_conditions_survive(make):
    assert [i for i, operation in enumerate(KEEPING) if STABLE not in conditions_of(operation(make()))] == []


@each_result
def test_a_result_equals_hashes_and_prints_as_its_formula(make):
    result = make()
    bare = without_conditions(result)
    assert (result == bare, bare == result, result != bare, hash(result)) == (True, True, False, hash(bare))
    assert [show(result) for show in (str, sp.latex, sp.srepr)] == [show(bare) for show in (str, sp.latex, sp.srepr)]
    assert sp.sin(bare).subs(result, x) == sp.sin(x)


@pytest.mark.parametrize("name", ["product", "sum", "symbol"])
def test_what_ran_before_plays_no_part(name):
    result = RESULTS[name]()
    typed = without_conditions(result)
    for operation in KEEPING + OTHERS:
        sp.core.cache.clear_cache()
        first = conditions_of(operation(result))
        assert STABLE not in conditions_of(operation(typed))
        sp.core.cache.clear_cache()
        operation(typed)
        assert conditions_of(operation(result)) == first


def test_equal_formulas_of_two_models_keep_their_own_conditions():
    load, delay = MG1(rho, Exponential(1)).load, MG1(rho, Exponential(1)).waiting_time.sf(0)
    assert [conditions_of(sp.sin(sp.cos(part))) for part in (delay, load, delay)] == [(STABLE,), (), (STABLE,)]


def test_a_result_is_freed():
    result = 3 * RESULTS["product"]()
    watched = weakref.ref(result)
    del result
    sp.core.cache.clear_cache()
    gc.collect()
    assert watched() is None


@pytest.mark.parametrize(
    "attempt",
    [
        lambda w: w.subs({lam: 2, mu: 1}),
        lambda w: w.subs({lam: 2, mu: 1}, simultaneous=True),
        lambda w: (2 * w + 1).subs(lam, 2).subs(mu, 2),
        lambda w: w.subs(lam, mu),
        lambda w: w.subs(lam, -1),
        lambda w: w.xreplace({lam: 2, mu: 1}),
        lambda w: w.evalf(subs={lam: 2, mu: 1}),
        lambda w: sp.sin(w).subs({lam: 2, mu: 1}),
        lambda w: (w > 1).subs({lam: 2, mu: 1}),
        lambda w: lambdify([lam, mu], w.diff(lam))(2, 1),
    ],
)
def test_values_outside_the_conditions_are_refused(attempt):
    with pytest.raises(InputError, match="does not hold"):
        attempt(MG1(lam, Exponential(mu)).waiting_time.mean())


def test_the_bare_formula_takes_any_values():
    assert without_conditions(RESULTS["product"]()).subs(rho, 2) == -2


def test_sympy_may_go_to_the_edge_of_the_conditions():
    mean = RESULTS["product"]()
    assert sp.limit((1 - rho) * mean, rho, 1, "-") == 1
    assert sp.series(mean, rho, 0, 3).removeO() == rho + rho**2
    assert sp.integrate(mean * (1 - rho), (rho, 0, 1)) == sp.S.Half
    assert sp.solve(mean - 1, rho) == [sp.S.Half]


def test_a_substitution_brings_conditions_of_its_own():
    law = General("S")
    assert conditions_of((2 * law.mean()).subs(law, Exponential(y))) == (y > 0,)
    assert (y > 0) in conditions_of(RESULTS["product"]().subs(rho, y))
    stages = sp.Symbol("k", positive=True, integer=True)
    assert (x >= 0) in conditions_of((3 * Erlang(stages, 1).sf(x)).subs(stages, 1))


def test_a_substitution_gives_the_models_value_where_the_formula_has_none():
    assert ImpatientQueue(rho, Exponential(1), patience=1).loss_probability().subs(rho, 1) == sp.Rational(1, 3)
    assert (Uniform(0, 1).lst(x) + 1).subs(x, 0) == 2
    assert Uniform(0, 1).lst(x).evalf(subs={x: 0}) == 1.0
    assert RetrialQueue(1, 2, 3, x).loss_probability().subs(x, sp.oo) == 0


def test_loads_carry_their_models_conditions():
    assert STABLE in conditions_of(VacationQueue(rho, Exponential(1)).load)
    assert (y > 0) in conditions_of(RetrialQueue(y, 1, 1, 1).load)


def test_a_bound_variables_conditions_pass_to_its_range(assert_digits):
    tail, k = Exponential(1).sf(x), sp.Symbol("k")
    assert conditions_of(sp.Integral(tail, (x, 0, y))) == (y >= 0,)
    assert conditions_of(sp.Integral(RESULTS["product"](), (rho, 0, lam))) == (lam <= 1,)
    assert_digits(evaluate(sp.Sum(Geometric(0.5).pmf(k), (k, 1, 3))), "0.875", 30)
    with pytest.raises(InputError, match="x >= 0 for all x from -1 to 1"):
        evaluate(sp.Integral(tail, (x, -1, 1)))


def test_a_case_that_is_not_taken_asks_for_nothing():
    guarded = lambdify(rho, sp.Piecewise((RESULTS["product"](), rho < 1), (sp.oo, True)))
    assert (guarded(0.5), guarded(2)) == (1, sp.oo)


def test_an_infinite_value_brings_the_conditions_of_its_case():
    endless = ImpatientQueue(rho, Exponential(1), patience=mu).loss_probability().subs(mu, sp.oo)
    assert (conditions_of(endless), endless.subs(rho, sp.S.Half)) == ((STABLE,), 0)
    with pytest.raises(InputError, match="does not hold"):
        endless.subs(rho, 2)


def test_a_transform_at_a_positive_symbol_may_be_read_wherever_it_converges():
    theta = sp.Symbol("theta", positive=True)
    slope = Exponential(2).lst(theta).diff(theta)
    assert slope.subs(theta, -1) == slope.xreplace({theta: -1}) == -2
    assert slope.xreplace({theta: 0}) == -sp.S.Half
    with pytest.raises(InputError, match="does not hold"):
        slope.subs(theta, -3)
    assert Exponential(2).lst(x).subs(x, 3 * sp.I) == 2 / (2 + 3 * sp.I)
    with pytest.raises(InputError, match="does not hold"):
        slope.subs(theta, sp.I - 3)


def test_a_derivative_takes_several_numbers_at_once():
    rate, point = sp.symbols("rate point", positive=True)
    slope = MG1(rate, Exponential(2)).waiting_time.sf(point).diff(point)
    assert slope.xreplace({rate: 1, point: 1}) == slope.subs({rate: 1, point: 1}, simultaneous=True) == -sp.exp(-1) / 2


def test_two_cases_that_read_0_over_0_do_not_cancel():
    n, room, first = sp.symbols("n room first", integer=True, nonnegative=True)
    excess = MarkovChain({n: [0, room]}, [Move(lam, {n: n + 1}), Move(1, {n: n - 1})]).stationary(sp.Max(n - first, 0))
    difference = (excess.moment(2).doit() - excess.mean().doit()).subs(lam, 1)
    assert difference.subs({room: 5, first: 2}) == sp.Rational(2 + 6, 6)  # six states, all as likely


@pytest.mark.parametrize(
    "put", [lambda f, v: f.subs(v), lambda f, v: f.subs(iter(v.items())), lambda f, v: f.xreplace(v)]
)
def test_a_symbol_that_the_formula_lacks_must_still_keep_its_conditions(put):
    arrival, service = sp.symbols("arrival service")
    throughput = Queue("M/M/2", arrival, service).throughput()
    assert put(throughput, {arrival: 3, service: 2}) == 3
    with pytest.raises(InputError, match="does not hold"):
        put(throughput, {arrival: 3, service: 1})
