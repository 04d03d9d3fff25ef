"""A measure of a function of the state, as the mean of another such function."""

from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, to_rational
from symqueue.numeric.laws.atoms import TERMS
from symqueue.numeric.models.chain.networks import real_value
from symqueue.numeric.models.chain.state_laws import grouped
from symqueue.numeric.models.chain.unbounded.growth import ONE, Growth, growth_of
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pgf, Pmf, Sf
from symqueue.symbolic.models.chain.far.cells import Cell
from symqueue.symbolic.models.chain.far.field import FarField
from symqueue.symbolic.models.chain.tabulating import as_sympy

ARGUMENT = sp.Dummy("argument")
"""In a formula, it stands for the argument of a transform."""

_EVENTS = {Cdf: sp.Le, Sf: sp.Gt, Pmf: sp.Eq}


class Term(NamedTuple):
    node: type[Measure]
    function: sp.Expr
    arguments: tuple[Number, ...]

    def at(self, value: Real) -> Number:
        """Where the function has this value."""
        return TERMS[self.node](value, *self.arguments)

    def on_listed(self, field: FarField) -> list[Number]:
        """In the states that no cell has."""
        if field.listed is None:
            return []
        values, _ = grouped(field.listed, self.function, np.ones(field.listed_size, dtype=bool))
        return [self.at(real_value(value)) for value in values]

    def formula(self) -> sp.Expr | None:
        """None for an event whose edge is known only as a ball."""
        function, first = self.function, self.arguments[0]
        if self.node in _EVENTS:
            if not isinstance(first, fmpq):
                is_between = function.is_integer and first.floor().is_exact() and not first.contains_integer()
                if not is_between:
                    return None
                first = first.floor().fmpq() + fmpq(1, 2)
            event = _EVENTS[self.node](function, as_sympy(first), evaluate=False)
            return sp.Piecewise((1, event), (0, True), evaluate=False)
        order = order_of(self.arguments[-1])
        if self.node is Moment:
            return function**order
        if self.node is Lst:
            return (-function) ** order * sp.exp(-ARGUMENT * function)
        if first == 0:
            at_order = Term(Pmf, function, (fmpq(order),)).formula()
            return sp.factorial(order) * at_order if function.is_integer or order == 0 else None
        return sp.Mul(*(function - k for k in range(order))) * ARGUMENT ** (function - order)

    def growth(self, field: FarField, cells: list[Cell]) -> Growth:
        if self.node in _EVENTS:
            return ONE
        function, order, first = self.function, order_of(self.arguments[-1]), as_ball(self.arguments[0])
        bound, factor = (function + (order if self.node is Pgf else 0)) ** order, arb(1)
        if self.node is not Moment:
            rate = -first.real if self.node is Lst else abs(first).upper().max(arb(1)).log()
            if not rate <= 0:
                bound *= sp.exp(to_rational((rate.upper() * 2**40).ceil().upper()) / 2**40 * function)
            if self.node is Pgf and order and not function.is_integer:
                factor += abs(first) ** -order
        return growth_of(bound, field.stepper, tuple(cells)).times(Growth(factor))

    def is_always(self, value: fmpq, field: FarField, cells: list[Cell]) -> bool:
        """Whether it is known to have this value throughout the cells."""
        formula = self.formula()
        return formula is not None and field.vanishes(formula - as_sympy(value), cells)
