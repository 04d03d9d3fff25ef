"""The parts of an unfolded transform that are not elementary. The last argument of each is its point."""

from typing import Any

import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator import elementary
from symqueue.numeric.evaluator.balls import Real, to_rational
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.piecewise import POINT

VARIABLE = sp.Dummy("variable")


class HugePower(sp.Function):
    """base^count, which SymPy must not multiply out."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        base, count = self.args
        return count * (HugePower(base, count - 1) if count > 1 else 1)


class Root(sp.Expr):
    """`Root(symbol, equation, law, point)`: the transform of a busy period, which solves symbol = equation."""

    is_commutative = True

    def __new__(cls, symbol: sp.Symbol, equation: sp.Expr, law: Any, point: sp.Expr) -> sp.Expr:
        return super().__new__(cls, symbol, equation, law, point) if equation.has(symbol) else equation

    symbol = property(lambda self: self.args[0])
    equation = property(lambda self: self.args[1])
    law = property(lambda self: self.args[2])
    point = property(lambda self: self.args[3])

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self.equation.free_symbols - {self.symbol}

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        slope = self.equation.diff(variable) / (1 - self.equation.diff(self.symbol))
        return slope.xreplace({self.symbol: self})


class Integrated(sp.Expr):
    """`Integrated(Lambda(t, density), length, point)`: the Laplace transform of a density on (0, length)."""

    is_commutative = True

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return -self.weighted(1) * self.args[2].diff(variable)

    def weighted(self, power: int) -> "Integrated":
        """That of t^power times the density: but for its sign, that derivative."""
        density, length, point = self.args
        return Integrated(sp.Lambda(POINT, POINT**power * density.expr), length, point)


class Shifted(sp.Expr):
    """`Shifted(F, offset, rate, VARIABLE)`: the transform of t -> f(offset + t), where f has the transform F.

    With a `rate`, F is that of a positive measure, and converges to the right of it. Otherwise it is NaN.
    """

    is_commutative = True


class PhaseCount(Measure):
    """`PhaseCount(law)`: the size of a phase-type representation that a solver has."""

    _method = "phase_count"


class PhaseCoefficient(Measure):
    """`PhaseCoefficient(law, side, k)`: that of s^k in its transform's numerator (0) or denominator (1)."""

    _method = "transform_coefficient"


class Near(sp.Function):
    """`Near(middle, radius)`: a number that is known only as a ball."""

    is_real = True

    def _eval_is_positive(self) -> bool | None:
        return self.args[0] > self.args[1] or None


elementary.FUNCTIONS[Near] = lambda middle, radius: arb(middle) + arb(0, radius)


def as_expression(number: Real) -> sp.Expr:
    return to_rational(number) if isinstance(number, fmpq) else Near(to_rational(number), to_rational(number.rad()))
