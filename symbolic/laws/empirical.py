"""The law of measured values."""

import hashlib
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from math import inf, lcm
from os import PathLike
from typing import Any, Self

import sympy as sp

from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import exact, refuse_times
from symqueue.symbolic.core.parametric import latex_text
from symqueue.symbolic.laws.finite import AtomicLaw
from symqueue.symbolic.laws.piecewise import LawParts

MAX_VALUES = 1_000_000
MAX_DIGITS = 300
"""Of a value, before and after the point."""

MOST_WRITTEN_OUT = 30
"""With more distinct values a formula would be unreadable, so a measure stays a node."""

MOST_INVERTED = 300
"""The most distinct values that the inversion of a transform is given, each as a delay of its own."""

_MOST_POWERS_WRITTEN_OUT = 2000
_MOST_PRINTED = 10
_LARGEST = 10**MAX_DIGITS


class Data(sp.Atom):
    """The rising values ticks/denominator, each with its count. As one atom, they cost SymPy nothing to walk past."""

    ticks: tuple[int, ...]
    counts: tuple[int, ...]
    denominator: int
    cumulative: tuple[int, ...]
    _digest: str

    def __new__(cls, ticks: tuple[int, ...], counts: tuple[int, ...], denominator: int) -> Self:
        self = sp.Atom.__new__(cls)
        self.ticks, self.counts, self.denominator = ticks, counts, denominator
        self.cumulative = tuple(accumulate(counts, initial=0))
        self._digest = hashlib.sha256(repr((ticks, counts, denominator)).encode()).hexdigest()
        return self

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.ticks, self.counts, self.denominator)

    def _hashable_content(self) -> tuple[str]:
        return (self._digest,)

    def _sympystr(self, printer: Any) -> str:
        return f"Data({self._digest[:16]})"

    @property
    def size(self) -> int:
        return self.cumulative[-1]

    def value(self, index: int) -> sp.Rational:
        return sp.Rational(self.ticks[index], self.denominator)

    def share_up_to(self, tick: int) -> sp.Rational:
        return sp.Rational(self.cumulative[bisect_right(self.ticks, tick)], self.size)

    def ranked(self, rank: int) -> sp.Rational:
        """The value of this rank, from 1."""
        return self.value(bisect_left(self.cumulative, rank) - 1)


class Empirical(AtomicLaw):
    """The law that takes each of the measured `values` with the same probability.

    They may be a list, a NumPy array or a pandas column; `read_column` gives those of a file. A float means the
    decimal that it prints as.
    """

    def __new__(cls, values: Any) -> Self:
        return cls._build(values if isinstance(values, Data) else _data(_entries(values)))

    @property
    def size(self) -> sp.Expr:
        """The number of values."""
        return sp.Integer(self._data.size)

    @property
    def _data(self) -> Data:
        return self.args[0]

    @property
    def _is_short(self) -> bool:
        return len(self._data.ticks) <= MOST_WRITTEN_OUT

    @property
    def _lattice(self) -> bool:
        return self._data.denominator == 1

    def _atoms(self) -> dict[sp.Expr, sp.Expr]:
        return self._shares

    @cached_property
    def _shares(self) -> dict[sp.Expr, sp.Expr]:
        data = self._data
        return {data.value(index): sp.Rational(count, data.size) for index, count in enumerate(data.counts)}

    @cached_property
    def _known_moments(self) -> dict[int, sp.Expr]:
        return {}

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer:
            return super()._moment(n) if self._is_short else None
        data, order = self._data, int(n)
        if order not in self._known_moments:
            total = sum(count * tick**order for tick, count in zip(data.ticks, data.counts, strict=True))
            self._known_moments[order] = sp.Rational(total, data.size * data.denominator**order)
        return self._known_moments[order]

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        if x.is_Rational:
            return self._data.share_up_to(x.p * self._data.denominator // x.q)
        return super()._cdf(x) if self._is_short else None

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        if x.is_Rational:
            return 1 - sp.S(self._cdf(x))
        return super()._sf(x) if self._is_short else None

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        if n.is_Rational:
            return self._shares.get(n, sp.S.Zero)
        return super()._pmf(n) if self._is_short else None

    def _quantile(self, p: sp.Expr) -> sp.Expr | None:
        if p.is_Rational and 0 < p < 1:
            return self._data.ranked(int(sp.ceiling(p * self._data.size)))
        return super()._quantile(p) if self._is_short else None

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        return super()._lst(theta) if self._is_short else None

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        if z == 0:
            return self._pmf(z)
        is_polynomial = self._lattice and self._data.ticks[-1] <= _MOST_POWERS_WRITTEN_OUT
        return super()._pgf(z) if self._is_short or is_polynomial else None

    def _law_parts(self) -> LawParts | None:
        return LawParts(self._shares, []) if len(self._data.ticks) <= MOST_INVERTED else None

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return self._data.value(0), self._data.value(-1)

    def _printed_arguments(self) -> list[tuple[str, Any]]:
        return [("", sp.Tuple(*map(self._data.ranked, range(1, self._data.size + 1))))]

    @property
    def _summary(self) -> str:
        return f"{self._data.size} values with mean {float(self.mean()):.6g}"

    def _sympystr(self, printer: Any) -> str:
        return super()._sympystr(printer) if self._data.size <= _MOST_PRINTED else f"Empirical({self._summary})"

    def _latex(self, printer: Any) -> str:
        if self._data.size <= _MOST_PRINTED:
            return super()._latex(printer)
        return rf"\operatorname{{Empirical}}\left({latex_text(self._summary)}\right)"


def data_of(law: Empirical) -> Data:
    return law._data


def _entries(values: Any) -> list[Any]:
    if isinstance(values, str | bytes | PathLike) or hasattr(values, "readline"):
        raise InputError(
            f"Empirical needs a list of numbers, and opens no file, got {shown(values, 40)}; in Python pass "
            'read_column(file), and on the command line write S for the law and add --data "S=FILE"'
        )
    if isinstance(values, Mapping | Set) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        hint = "; for values with their probabilities, use Finite" * isinstance(values, Mapping)
        raise InputError(f"Empirical needs a list, an array or a column of numbers, got {shown(values, 40)}{hint}")
    array: Any = values.to_numpy() if hasattr(values, "to_numpy") else values  # pandas would widen a float32
    refuse_times(array, "each value of Empirical")
    shape = getattr(array, "shape", ())
    if shape[1:] not in ((), (1,)):
        raise InputError(f"Empirical needs one column of numbers, got a table of shape {shape}; pick the column")
    entries = []
    for entry in array.flat if shape[1:] else array:
        entries.append(entry)
        if len(entries) > MAX_VALUES:
            raise InputError(f"Empirical is limited to {MAX_VALUES:,} values")
    if not entries:
        raise InputError("Empirical needs at least one value, got none")
    return entries


def _data(entries: list[Any]) -> Data:
    counts = Counter(_ratio(entry, position) for position, entry in enumerate(entries, 1))
    common = 1
    for denominator in {denominator for _, denominator in counts}:
        if (common := lcm(common, denominator)) > _LARGEST:
            raise InputError(f"the values of Empirical are past the limit of {MAX_DIGITS} decimal places; round them")
    ticks, repeats = zip(*sorted((top * (common // bottom), n) for (top, bottom), n in counts.items()), strict=True)
    if ticks[-1] > _LARGEST * common:
        raise InputError(f"a value of Empirical is past the limit of 1e{MAX_DIGITS}")
    return Data(ticks, repeats, common)


def _ratio(entry: Any, position: int) -> tuple[int, int]:
    is_numpys = getattr(entry, "shape", None) == () and entry.dtype.kind in "fiu"
    if (is_numpys or type(entry) in (float, int)) and 0 <= entry < inf:  # as `exact` does, but far quicker
        return Decimal(str(entry)).as_integer_ratio()
    name = f"value {position} of Empirical"
    is_nan = hasattr(entry, "as_integer_ratio") and entry != entry
    if is_nan or entry is None or type(entry).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        raise InputError(f"{name} is missing ({entry}); leave such values out, as dropna() does in pandas")
    try:
        value = exact(entry, name)
    except InputError:
        if not isinstance(entry, str):
            raise
        raise InputError(f"{name} is the text {shown(entry, 40)}; pass numbers only, without headings") from None
    if value.is_extended_negative or value.is_infinite:
        raise InputError(f"{name} must be finite and not negative, got {shown(entry)}; correct it, or leave it out")
    if not value.is_Rational:
        raise InputError(f"{name} must be a decimal or a fraction, got {shown(value)}; Finite takes formulas")
    return int(value.p), int(value.q)
