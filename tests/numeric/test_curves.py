"""The short cut for grids gives what single points give."""

import pytest
import sympy as sp
from flint import arb

from symqueue import MG1, Erlang, GIGs, evaluate, lambdify
from symqueue.numeric.evaluator.curves import has_curves
from symqueue.numeric.evaluator.formula import Formula
from symqueue.numeric.evaluator.precision import estimated
from symqueue.numeric.evaluator.registry import solves
from symqueue.symbolic.core.measure import Measure

x = sp.Symbol("x")


class Root(Measure):
    """√x, from a solver that counts its calls. Its error is estimated for a law of three stages."""

    _method = "root"
    below_zero = 0


solved = []


def _curve(law):
    if law.k == 3:
        estimated("a test solver")
    return lambda point: arb(point).sqrt()


has_curves(Root, (Erlang,), _curve)
solves(Root, Erlang)(lambda law, point: solved.append(point) or _curve(law)(point))


@pytest.mark.parametrize(("stages", "estimates"), [(2, ()), (3, ("a test solver",))])
def test_a_curve_serves_a_grid_only_if_its_error_is_proved(stages, estimates):
    formula = Formula(Root(Erlang(stages, 1), x), [x])
    solved.clear()
    for n, bits in [*((n, 60) for n in range(1, 30)), (2, 300)]:
        result = formula.result(formula.point([n * n]), bits)
        assert result.value.contains(n)
        assert result.estimates == estimates
    assert len(solved) == (30 if estimates else 9)
    assert formula.result(formula.point([-1]), 60).value == 0


@pytest.mark.parametrize("model", [MG1(0.8, Erlang(10, mean=1)), GIGs(Erlang(2, mean=0.6), Erlang(2, mean=1), 2)])
def test_a_grid_keeps_its_digits(assert_digits, model):
    tail = lambdify(x, model.waiting_time.sf(x))
    points = [sp.Rational(n, 7) for n in (*range(1, 20), 0, 700)]
    for point, value in list(zip(points, map(tail, points), strict=True))[-4:]:
        assert_digits(value, evaluate(model.waiting_time.sf(point), 45), 30)
