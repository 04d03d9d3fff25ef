"""The linear programme that proposes a function with a negative drift. Nothing here is trusted."""

from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpq

from symqueue.numeric.models.chain.unbounded.drift import Change, Drift
from symqueue.symbolic.models.chain.far.cells import Cell

_COST_OF_OFFSETS = 1e-4
_MOST_DENOMINATOR = 10**6


class Height(NamedTuple):
    """A linear function of the unbounded variables, each from its least, plus an offset >= 0 for each cell.

    The offsets let the drift be right only on average over the phases, or over the small values of a variable.
    """

    weights: tuple[fmpq, ...]
    offsets: dict[Cell, fmpq]

    def along(self, steps: tuple[int, ...]) -> fmpq:
        return sum((weight * step for weight, step in zip(self.weights, steps, strict=True)), fmpq(0))

    def rise(self, cell: Cell, change: Change) -> fmpq | None:
        """The most that a jump adds to the height, if there is a most."""
        if any(self.along(slope) > 0 for slope in change.slopes):
            return None
        landing = max((self.offsets.get(target, fmpq(0)) for target in change.targets), default=fmpq(0))
        return self.along(change.at_corner) + landing - self.offsets[cell]


def proposed(drifts: list[Drift], endless: list[int], sign: int, margin: int) -> Height | None:
    """A height whose weights have this sign, and which falls by `margin` at the average jump.

    Positive weights are at least 1. Of the negative ones, some may be 0.
    """
    from scipy.optimize import linprog  # slow to load, and most chains do without it
    from scipy.sparse import coo_array

    columns: dict[Hashable, int] = {row: at for at, row in enumerate(endless)}
    limits: list[tuple[dict[int, float], float]] = []

    def column(key: Hashable) -> int:
        return columns.setdefault(key, len(columns))

    def rise(cell: Cell, change: Change) -> dict[int, float]:
        terms = defaultdict[int, float](float, {at: sign * step for at, step in enumerate(change.at_corner)})
        terms[column(cell)] -= 1
        far = frozenset(target for target in change.targets if target.directions)
        if len(far) > 1 and far not in columns:
            limits.extend(({column(target): 1, column(far): -1}, 0) for target in sorted(far))
        if far:
            terms[column(far if len(far) > 1 else next(iter(far)))] += 1
        return terms

    for cell, changes, rows, _ in drifts:
        rises = [rise(cell, change) for change in changes]
        limits += [(terms, -margin) for terms, change in zip(rises, changes, strict=True) if change.rate.high is None]
        for lows, highs, _, _ in rows:
            rates = [hi if sign * sum(c.at_corner) > 0 else lo for lo, hi, c in zip(lows, highs, changes, strict=True)]
            total, mean = sum(map(abs, rates)), defaultdict[int, float](float)
            shares = [float(rate / total) if rate else 0.0 for rate in rates]
            for share, terms in zip(shares, rises, strict=True):
                for at, factor in terms.items() if share else ():
                    mean[at] += share * factor
            limits.append((mean, -margin * sum(shares)))
    slopes = sorted({slope for drift in drifts for change in drift.changes for slope in change.slopes})
    limits += [({at: sign * step for at, step in enumerate(slope)}, 0) for slope in slopes]
    if sign < 0:
        limits.append(({columns[row]: -1 for drift in drifts for row in drift.cell.directions}, -1))

    entries = [(row, at, factor) for row, (terms, _) in enumerate(limits) for at, factor in terms.items()]
    table = np.array(entries).reshape(-1, 3).T
    matrix = coo_array((table[2], table[:2].astype(np.int32)), shape=(len(limits), len(columns)))
    is_weight = np.arange(len(columns)) < len(endless)
    bounds = [(int(weight and sign > 0), None) for weight in is_weight]
    result = linprog(np.where(is_weight, 1, _COST_OF_OFFSETS), matrix, [most for _, most in limits], bounds=bounds)
    if result.status != 0:
        return None
    values = [fmpq(*Fraction(max(x, 0)).limit_denominator(_MOST_DENOMINATOR).as_integer_ratio()) for x in result.x]
    offsets = {drift.cell: values[columns[drift.cell]] if drift.cell in columns else fmpq(0) for drift in drifts}
    return Height(tuple(sign * value for value in values[: len(endless)]), offsets)
