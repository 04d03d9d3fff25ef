"""A short cut for grids: a measure whose solver is one function of the point is looked up once, not at every point."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

import sympy as sp
from flint import ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Undecided
from symqueue.numeric.evaluator.precision import working
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.core.measure import Measure

Curve: TypeAlias = Callable[[fmpq], Number]

_CALLS_BEFORE_A_GRID = 8

_makers: dict[tuple[type, type], list[Callable[..., Curve | None]]] = {}


def has_curves(node: type[Measure], subjects: tuple[type, ...], maker: Callable[..., Curve | None]) -> None:
    """`maker(subject, *rest)` gives x -> `node(subject, x, *rest)` for x > 0 at the current precision, or None."""
    for subject in subjects:
        _makers.setdefault((node, subject), []).append(maker)


class OnGrid:
    """Calls `solve(x, *rest)`, where only x changes, until it has seen enough points to ask for the curve."""

    def __init__(self, node: type[Measure], subject: sp.Basic, solve: Callable[..., Number]) -> None:
        self._node, self._subject, self._solve = node, subject, solve
        self._calls, self._bits = 0, 0
        self._curve: Curve | None = None

    def __call__(self, x: Number, *rest: Number) -> Number:
        if self._curve is not None and ctx.prec == self._bits and isinstance(x, fmpq) and x.p > 0:
            return self._curve(x)
        value = self._solve(x, *rest)
        self._calls += 1
        if self._calls == _CALLS_BEFORE_A_GRID:
            self._curve, self._bits = self._proved_curve(rest), ctx.prec
        return value

    def _proved_curve(self, rest: tuple[Number, ...]) -> Curve | None:
        """One with an estimated error would have to say so at every point."""
        with suppress(PrecisionError, Undecided), working(ctx.prec) as attempt:
            for maker in _makers.get((self._node, self._subject.__class__), ()):
                if (curve := maker(self._subject, *rest)) is not None:
                    return None if attempt.estimates else curve
        return None
