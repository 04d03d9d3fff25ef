"""Truncated Laurent series whose coefficients are balls, or exact rationals."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import arb, arb_poly, arb_series, ctx, fmpq, fmpq_series

# Arb divides by a short polynomial with a recurrence, whose balls can grow exponentially.
_LONGEST_RECURRENCE = 64


class NoExpansion(Exception):
    """The function has no expansion of the kind that was tried. The message says why."""


class TooManyTerms(NoExpansion):
    """It has one, but not so long a one within our limits."""


class Laurent:
    """t^valuation (c0 + c1 t + ...), of which `length` coefficients are known.

    The valuation is a lower bound: the leading coefficients may be zero.
    """

    __slots__ = ("length", "poly", "valuation")

    def __init__(self, poly: Any, length: int, valuation: int = 0) -> None:
        self.poly = poly.truncate(length) if poly.length() > length else poly
        self.length = length
        self.valuation = valuation

    @property
    def order(self) -> int:
        """The first power of t whose coefficient is unknown."""
        return self.valuation + self.length

    @property
    def count(self) -> int:
        """The number of coefficients up to the last that is not zero."""
        return self.poly.length()

    def __getitem__(self, power: int) -> Any:
        if power >= self.order:
            raise NoExpansion("its series loses too many terms to cancellation")
        return self.poly[power - self.valuation] if power >= self.valuation else self.poly[0] * 0

    def from_power(self, power: int) -> Laurent:
        """The same series without the terms below t^power."""
        skipped = max(power - self.valuation, 0)
        return Laurent(self.poly.right_shift(skipped), self.length - skipped, self.valuation + skipped)

    def __add__(self, other: Laurent) -> Laurent:
        low, high = (self, other) if self.valuation <= other.valuation else (other, self)
        length = min(self.order, other.order) - low.valuation
        shift = high.valuation - low.valuation
        total = low.poly + high.poly.left_shift(shift) if shift < length else low.poly
        return Laurent(total, length, low.valuation)

    def __mul__(self, other: Any) -> Laurent:
        if not isinstance(other, Laurent):
            return Laurent(self.poly * other, self.length, self.valuation)
        length = min(self.length, other.length)
        product = self.poly.truncate(length) * other.poly.truncate(length)
        return Laurent(product, length, self.valuation + other.valuation)

    def __pow__(self, exponent: int | fmpq | arb) -> Laurent:
        if isinstance(exponent, int):
            return repeated_product(self if exponent > 0 else self._inverse(), abs(exponent))
        if not isinstance(self.poly, arb_poly):
            raise NoExpansion("its coefficients are not rational")
        unit = self._unit()
        valuation = exponent * unit.valuation if unit.valuation else fmpq(0)
        if not isinstance(valuation, fmpq) or valuation.q != 1:
            raise NoExpansion("it has a branch point where it is expanded")
        power = unit._apply(lambda series: series ** arb(exponent))
        return Laurent(power, unit.length, int(valuation.p))

    def exp(self) -> Laurent:
        return self._regular(lambda series: series.exp())

    def log(self) -> Laurent:
        return self._regular(lambda series: series.log())

    def inside(self, taylor: list[arb]) -> Laurent:
        """f(series), given the Taylor coefficients of f at the series' constant term."""
        if not self.from_power(1).poly.length():
            return Laurent(arb_poly(taylor[:1]), min(self.order, len(taylor)))
        return self.from_power(1)._regular(lambda series: arb_series(taylor, prec=len(taylor))(series), len(taylor))

    def _regular(self, function: Callable[[Any], Any], limit: int | None = None) -> Laurent:
        if self.valuation < 0 or self.order < 1:
            raise NoExpansion("it is singular where it is expanded")
        length = max(self.length, 1) if limit is None else min(limit, self.order)
        whole = Laurent(self.poly.left_shift(min(self.valuation, length)), length)
        return Laurent(whole._apply(function), length)

    def _unit(self) -> Laurent:
        """The same series, from its first coefficient that is not exactly zero."""
        for skipped in range(self.poly.length()):
            if self.poly[skipped] == 0:  # for a ball, this is not the opposite of !=
                continue
            return self.from_power(self.valuation + skipped)
        raise NoExpansion("it divides by zero")

    def _inverse(self) -> Laurent:
        unit = self._unit()
        known = unit.length
        if isinstance(unit.poly, arb_poly) and unit.poly.length() > 2:
            known = min(known, _LONGEST_RECURRENCE)
        inverse = Laurent(unit.poly, known)._apply(lambda series: series.inv())
        while known < unit.length:
            wanted = min(2 * known, unit.length)
            defect = (unit.poly.truncate(wanted) * inverse).truncate(wanted).right_shift(known)
            inverse -= (defect * inverse).truncate(wanted - known).left_shift(known)
            known = wanted
        return Laurent(inverse, unit.length, -unit.valuation)

    def _apply(self, function: Callable[[Any], Any]) -> Any:
        """A function of flint's series, applied to the coefficients."""
        is_ball = isinstance(self.poly, arb_poly)
        cap, ctx.cap = ctx.cap, self.length
        try:
            series = (arb_series if is_ball else fmpq_series)(self.poly.coeffs(), prec=self.length)
            return type(self.poly)(function(series).coeffs())
        except (ValueError, ZeroDivisionError):
            if is_ball:  # The leading ball holds zero: more precision may part them.
                return arb_poly([arb.nan()] * self.length)
            raise NoExpansion("its coefficients are not rational") from None
        finally:
            ctx.cap = cap


def repeated_product(base: Any, count: int) -> Any:
    """base^count for count >= 1, by squaring."""
    result = base
    for bit in bin(count)[3:]:
        result = result * result * base if bit == "1" else result * result
    return result
