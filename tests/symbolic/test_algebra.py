import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue import General, InputError
from symqueue.symbolic.core.algebra import is_zero, normal, tidy
from symqueue.symbolic.core.growth import built, substituted

x, y = sp.symbols("x y", real=True)
a, b = sp.symbols("a b", positive=True)
n = sp.Symbol("n", integer=True)
S = General("S")


@pytest.mark.parametrize(
    "expression",
    [
        (x**2 - y**2) / (x - y) - x - y,
        sp.exp(x * (y + 1)) - sp.exp(x) * sp.exp(x * y),
        sp.exp(x * sp.log(2)) - 2**x,
        1 / (1 + sp.sqrt(a)) - (1 - sp.sqrt(a)) / (1 - a),
        sp.sqrt(a**2 + 2 * a * b + b**2) - a - b,
        sp.sqrt(4 * a + 4 * b) - 2 * sp.sqrt(a + b),
        (x * y) ** n - x**n * y**n,
        sp.log(a * b + a) - sp.log(a) - sp.log(b + 1),
        sp.gamma(a + 2) - a * (a + 1) * sp.gamma(a),
        S.lst(a * (1 + b)) - S.lst(a + a * b),
        sp.exp(x / (1 + sp.sqrt(2))) - sp.exp(x * (sp.sqrt(2) - 1)),
        (1 + sp.I) ** 2 - 2 * sp.I,
    ],
    ids=str,
)
def test_identities_are_closed(expression):
    assert is_zero(expression)


@pytest.mark.parametrize(
    "expression",
    [
        sp.sqrt(x**2 + 2 * x + 1) - x - 1,
        sp.sqrt(x * y) - sp.sqrt(x) * sp.sqrt(y),
        sp.sqrt(1 / x) - 1 / sp.sqrt(x),
        sp.sqrt(-a) + sp.sqrt(a),
        sp.log(x**2) - 2 * sp.log(x),
        (x**2) ** y - x ** (2 * y),
        (x * y) ** a - x**a * y**a,
        (x**3) ** sp.Rational(1, 3) - x,
        sp.sqrt(sp.exp(2 * sp.I * x)) - sp.exp(sp.I * x),
        sp.oo * x - sp.oo * y,
        1 / ((1 + sp.sqrt(a)) ** 2 - 1 - a - 2 * sp.sqrt(a)) * (x * (y + 1) - x * y - x),
        (x + y + a + b + 1) ** 5000 - 1,
    ],
    ids=lambda expression: str(expression)[:50],
)
def test_what_is_false_undefined_or_huge_is_not(expression):
    assert not is_zero(expression)


def _extend(parts):
    powers = st.sampled_from([2, -1, 3, sp.S.Half, sp.Rational(-1, 3), sp.Rational(3, 2), x, n, a + 1])
    return st.one_of(
        st.builds(sp.Add, parts, parts),
        st.builds(sp.Mul, parts, parts),
        st.builds(sp.Pow, parts, powers),
        st.builds(sp.log, parts),
        st.builds(sp.Abs, parts),
        st.builds(sp.exp, parts),
    )


@settings(max_examples=150)
@given(st.recursive(st.sampled_from([x, y, a, b, sp.S(-2), sp.S(12), sp.Rational(2, 3)]), _extend, max_leaves=5))
def test_rewriting_keeps_the_value_on_both_sides_of_the_branch_cuts(expression):
    if expression.has(sp.nan, sp.zoo, sp.oo):
        return
    for sign in (1, -1):
        point = {x: sign * sp.Rational(7, 5), y: sp.Rational(-3, 11), a: sp.Rational(5, 7), b: sp.Rational(1, 3), n: -3}
        value = expression.xreplace(point).evalf(30)
        if value.is_finite and 1e-9 < abs(value) < 1e9:
            for form in (normal(expression), tidy(expression)):
                assert abs(form.xreplace(point).evalf(30) - value) < 1e-20 * abs(value)


def test_growth_is_refused_before_it_starts():
    with pytest.raises(InputError, match="past the limit"):
        substituted(sp.factorial(x), {x: sp.S(10**9)})


def test_algebra_does_not_write_out_a_huge_power():
    tower = built(sp.Pow, built(sp.Pow, sp.S(10**9999 + 1), sp.S(20_000)) + 1, sp.S(20_000))
    assert not is_zero(tower - 1)


@pytest.mark.parametrize(
    ("expression", "point"),
    [
        (sp.exp((x + abs(x)) / (abs(x) + abs(x - 1) + 1)) - sp.exp((x + 1 - abs(x - 1)) / 2), {x: -1}),
        ((abs(x) - x) * (abs(x) + x) ** (y + 1), {x: -1, y: -1}),
        ((abs(x) - x) * sp.gamma(abs(x) + x + 1), {x: -1}),
        ((abs(x) - x) * sp.factorial(abs(x) + x), {x: -1}),
    ],
    ids=str,
)
def test_a_factor_that_vanishes_on_a_whole_range_proves_nothing(expression, point):
    assert expression.subs(point) != 0
    assert not is_zero(expression)


f, k = sp.Function("f"), sp.Symbol("k", integer=True)


@pytest.mark.parametrize(
    ("expression", "values", "expected"),
    [
        (x + sp.Integral(x, (x, 0, x)), {x: 2}, 4),
        (sp.Sum(k * n, (k, 1, n), (n, 1, n)), {n: 2, k: 7}, 7),
        (sp.Product(k, (k, 1, k)), {k: 4}, 24),
        (sp.Integral(x * y, (x, 0, 1)), {y: x}, x / 2),
        (sp.Integral(x * y, x), {x: 2, y: 3}, 6),
        (sp.Limit(y * sp.sin(x) / x, x, 0), {x: 2, y: 3}, 3),
        (sp.Subs(x * y, x, x + 1), {x: 2, y: 5}, 15),
        (sp.Derivative(x**3 * y, x), {x: 2, y: x}, 12 * x),
        (sp.Derivative(x * y, x), {y: x}, x),
    ],
    ids=str,
)
def test_substitution_leaves_bound_variables_alone(expression, values, expected):
    assert substituted(expression, {old: sp.S(new) for old, new in values.items()}).doit() == expected


def test_substitution_in_functions():
    assert substituted(sp.Lambda(x, x + y), {x: sp.S(2), y: x})(5) == 5 + x
    slope = substituted(f(x * y).diff(x) + f(x).diff(x), {x: sp.S(2), y: sp.S(3)})
    assert slope.replace(f, sp.sin).doit() == 3 * sp.cos(6) + sp.cos(2)


def test_the_variables_of_nested_sums_stay_apart():
    i, j, k, top = sp.symbols("i j k top", integer=True)

    def nested(outer, inner, term):
        return sp.Sum(outer * sp.Sum(term, (inner, 0, top)), (outer, 0, top))

    total = nested(j, k, 1 / (1 + j**2 + k**2))
    assert not is_zero(total - nested(j, k, 1 / (1 + 2 * k**2)))
    assert is_zero(total - nested(k, i, 1 / (1 + i**2 + k**2)))
    assert tidy(total).subs(top, 1).doit() == sp.Rational(5, 6)
