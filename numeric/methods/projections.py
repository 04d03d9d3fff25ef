"""x ↦ row exp(Ax) column, made cheap for whole grids.

The half-line is cut into panels. On each, uniformisation gives exp(-s) times a polynomial in s = Λ(x - start), whose
last coefficient is a ball that holds the remainder. A point then costs one polynomial, with no roots to isolate.
"""

from collections.abc import Sequence
from functools import cached_property
from math import lgamma, log
from typing import TYPE_CHECKING, Any

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import GUARD_BITS
from symqueue.numeric.methods.chains import Chain

if TYPE_CHECKING:
    from symqueue.numeric.evaluator.doubles import Doubles

_DIRECT_CALLS = 3
_MOST_PANELS = 2000
_MOST_JUMPS_IN_DOUBLES = 4000
_WIDEST_PANEL = 256


class Projection:
    """For one precision. `row` has no negative entry."""

    def __init__(self, row: Sequence[Real], chain: Chain, column: Sequence[Real]) -> None:
        self._row, self._chain, self._column = row, chain, column
        self._calls = 0
        self._jumps = min(max(6, chain.size // 2), _WIDEST_PANEL)
        self._panels_per_unit = chain.speed / self._jumps
        self._starts: dict[int, Sequence[Real]] = {0: row}
        self._polynomials: dict[int, arb_poly] = {}

    def __call__(self, x: Real) -> Real:
        self._calls += 1
        if self._calls > _DIRECT_CALLS and isinstance(x, fmpq) and x.p > 0:
            unit = x.q * self._panels_per_unit.q
            panel, rest = divmod(x.p * self._panels_per_unit.p, unit)
            if len(self._polynomials) < _MOST_PANELS or int(panel) in self._polynomials:
                return self._on_panel(int(panel), arb(rest * self._jumps) / unit)
        row = self._row if x == 0 else self._chain.evolve(self._row, x)
        return sum((entry * weight for entry, weight in zip(row, self._column, strict=True) if weight), fmpq(0))

    def _on_panel(self, panel: int, s: arb) -> arb:
        """A few bits past a whole word cost FLINT almost as much again, and there are many to spare."""
        bits = ctx.prec
        try:
            ctx.prec = bits - bits % 64 if bits % 64 <= GUARD_BITS // 4 else bits
            return self._polynomial(panel)(+s) / s.exp()
        finally:
            ctx.prec = bits

    def over(self, x: "Doubles") -> "Doubles":
        """The same in doubles, with an infinite error wherever they do not suffice."""
        import numpy as np

        from symqueue.numeric.evaluator.doubles import EPSILON, Doubles

        speed = float(self._chain.speed)
        s = x.value * speed
        usable = (x.value > x.error) & (s < _MOST_JUMPS_IN_DOUBLES) & all(weight >= 0 for weight in self._column)
        s = np.where(usable, s, 0)
        panels, index = np.unique((s // self._jumps).astype(int), return_inverse=True)
        table: Any = np.zeros((self._series.ncols() + 1, panels.size))
        for j, panel in enumerate(panels):
            *known, remainder = self._polynomial(int(panel)).coeffs() or [arb(0)]
            # Scaling s to [0, 1] keeps the coefficients within the range of a double.
            table[: len(known) + 1, j] = [
                float(c * power) for c, power in zip([*known, remainder.rad()], self._powers, strict=False)
            ]
        index = index.reshape(s.shape)
        offset = s - panels[index] * self._jumps
        t, total = offset / self._jumps, np.zeros(s.shape)
        for coefficients in table[-2::-1]:
            total = total * t + coefficients[index]
        value = total * np.exp(-offset)
        # No term is negative, so rounding errors only add up; and the logarithmic slope is about Λ at most.
        steps = len(table) * (3 + np.where(offset == s, 1, 0)) + 2 * s * self._growth
        error = value * (EPSILON * steps + speed * self._growth * x.error) + table[-1][index] * t ** (len(table) - 1)
        return Doubles(value, np.where(usable & (value > 1e-250), error, np.inf))

    def _polynomial(self, panel: int) -> arb_poly:
        if panel not in self._polynomials:
            before = panel - 1 if panel - 1 in self._starts else max(known for known in self._starts if known <= panel)
            start = self._starts[before]
            if before < panel:
                start = self._starts[panel] = self._chain.evolve(start, (panel - before) / self._panels_per_unit)
            coefficients = (arb_mat(1, self._chain.size, list(start)) * self._series).entries()
            remainder = arb(0, (sum(map(abs, start)) * self._remainder).upper())
            self._polynomials[panel] = arb_poly([*coefficients, remainder])
        return self._polynomials[panel]

    @cached_property
    def _growth(self) -> float:
        return max(float(self._chain.growth) * 1.001, 1)

    @cached_property
    def _terms(self) -> int:
        reach = self._jumps * self._growth
        count = int(2 * reach) + 1
        while count * log(reach) - lgamma(count + 1) - self._jumps > -ctx.prec * log(2):
            count += 1
        return count

    @cached_property
    def _series(self) -> arb_mat:
        """Column k is P^k column / k!."""
        step = self._chain.dense / self._chain.speed + 1
        column, columns = arb_mat(self._chain.size, 1, list(self._column)), []
        for k in range(1, self._terms + 1):
            columns += column.entries()
            column = step * column / k
        return arb_mat(self._terms, self._chain.size, columns).transpose()

    @cached_property
    def _remainder(self) -> arb:
        """Past the last term, each is at most half the one before, since there are over twice as many as jumps."""
        largest = max(abs(arb(weight)).upper() for weight in self._column)
        return 2 * largest * self._chain.growth**self._terms / arb.fac_ui(self._terms)

    @cached_property
    def _powers(self) -> list[arb]:
        return [arb(self._jumps) ** k for k in range(self._terms + 1)]
