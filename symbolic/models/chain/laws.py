"""The random quantities of a chain: functions of its state, and first passage times."""

from collections.abc import Iterator
from typing import Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Requirement, nonnegative
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.models.chain.variables import BindsState


def indicator(condition: Boolean) -> sp.Expr:
    return sp.Piecewise((1, condition), (0, True))


class StateLaw(BindsState, Quantity):
    """The law of a function of the state that is never negative. The function is the last argument."""

    @property
    def _function(self) -> sp.Expr:
        return self.args[-1]

    def _of(self, function: sp.Expr) -> Self:
        """The law of another such function, at the same time."""
        return type(self)(*self.args[:-1], function)

    @property
    def _lattice(self) -> bool:
        return bool(self._function.is_integer)

    @property
    def _discrete(self) -> bool:
        return True

    def _radius(self) -> sp.Expr | None:
        return sp.oo if self.model._is_bounded else None

    def _converges(self, theta: sp.Expr) -> Boolean:
        return sp.true if self.model._is_bounded else theta >= 0


class Stationary(StateLaw):
    """`Stationary(chain, function)`."""

    _attribute = "stationary"
    _letter = r"\pi"


class Transient(StateLaw):
    """`Transient(chain, time, function)`."""

    _attribute = "at"
    _letter = "X"

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative(self.args[1], "the time")


class PassageTime(BindsState, Quantity):
    """`PassageTime(chain, condition)`. Where the condition may never hold, the law has mass at infinity."""

    _attribute = "time_until"
    _letter = "T"
