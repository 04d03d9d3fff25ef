"""A transform by quadrature, taken at a point that has kinks of its own."""

import pytest
import sympy as sp
from flint import fmpq

from symqueue import BusyPeriod, Deterministic
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.transforms.inversion import Curve
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated
from symqueue.symbolic.laws.piecewise import POINT
from symqueue.symbolic.transforms.transform import Laplace


@pytest.mark.slow
@pytest.mark.parametrize("x", [fmpq(1), fmpq(5, 2)])
def test_a_delay_cycle_by_quadrature_is_that_by_formula(x):
    point = VARIABLE + (1 - Laplace(BusyPeriod(0.5, Deterministic(1)), VARIABLE)) / 2
    with working(80):
        by_quadrature = Curve(Integrated(sp.Lambda(POINT, sp.exp(-POINT)), sp.oo, point), 0, is_bounded=True)(x)
        by_formula = Curve(1 / (1 + point), 0, is_bounded=True)(x)
    assert by_quadrature.overlaps(by_formula)
    assert by_quadrature.rad() + by_formula.rad() < 1e-9
