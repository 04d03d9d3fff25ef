"""Row vectors that evolve under a matrix with no negative entry off its diagonal, with proved errors.

No eigenvalues are needed here, so repeated and complex roots are no special case.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import e, log2

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, widened
from symqueue.numeric.evaluator.program import real_of
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.phases import Phases

# Rough costs in microseconds: of one multiply-add in Python, and of one inside a matrix product.
_PYTHON_STEP, _MATRIX_STEP = 0.35, 0.03
_MOST_MICROSECONDS = 120e6


@dataclass(frozen=True)
class Chain:
    """A sparse square matrix A, by its non-zero entries."""

    size: int
    entries: Mapping[tuple[int, int], Real]
    known_exits: Sequence[Real] | None = None
    """-A 1, for a caller who knows that some of it is exactly 0, which a sum of balls cannot show."""
    _last_exponential: dict[tuple[fmpq, int], arb_mat] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def dense(self) -> arb_mat:
        matrix = arb_mat(self.size, self.size)
        for at, entry in self.entries.items():
            matrix[at] = entry
        return matrix

    @cached_property
    def speed(self) -> fmpq:
        """A rate Λ such that I + A/Λ has no negative entry."""
        diagonal = (-entry for (i, j), entry in self.entries.items() if i == j)
        return max((d if isinstance(d, fmpq) else d.upper().fmpq() for d in diagonal if d > 0), default=fmpq(1))

    @cached_property
    def exits(self) -> list[Real]:
        """-A 1."""
        if self.known_exits is not None:
            return list(self.known_exits)
        rates = [fmpq(0)] * self.size
        for (i, _), entry in self.entries.items():
            rates[i] -= entry
        return rates

    def times(self, row: Sequence[Real]) -> list[Real]:
        """row A."""
        result = [fmpq(0)] * self.size
        for (i, j), entry in self.entries.items():
            result[j] += row[i] * entry
        return result

    def applied(self, column: Sequence[Real], times: int) -> list[Real]:
        """A^times column."""
        for _ in range(times):
            column, before = [fmpq(0)] * self.size, column
            for (i, j), entry in self.entries.items():
                column[i] += entry * before[j]
        return list(column)

    def resolvent(self, row: Sequence[Number], theta: Number) -> list[Number]:
        """row (θ - A)^-1."""
        if all(i <= j for i, j in self.entries):
            return self._substitute_forwards(row, theta)
        kind = acb_mat if any(isinstance(number, acb) for number in (theta, *row)) else arb_mat
        shifted = kind(-self.dense.transpose())
        for i in range(self.size):
            shifted[i, i] += theta
        return shifted.solve(kind(self.size, 1, list(row)), nonstop=True).entries()

    def _substitute_forwards(self, row: Sequence[Number], theta: Number) -> list[Number]:
        result = list(row)
        for j, column in enumerate(self._columns):
            inflow = sum(result[i] * entry for i, entry in column if i != j)
            result[j] = (result[j] + inflow) / (theta - self.entries.get((j, j), 0))
        return result

    @cached_property
    def _columns(self) -> list[list[tuple[int, Real]]]:
        columns: list[list[tuple[int, Real]]] = [[] for _ in range(self.size)]
        for (i, j), entry in self.entries.items():
            columns[j].append((i, entry))
        return columns

    def _costs(self, time: Real) -> tuple[float, float]:
        jumps = min(float(arb(time) * self.speed), 1e300)
        words = (ctx.prec / 128) ** 1.3
        by_steps = (e * jumps + ctx.prec / 3 + self.size) * (len(self.entries) + 3 * self.size) * _PYTHON_STEP
        by_squaring = (log2(jumps + 2) + 2 * ctx.prec**0.5) * self.size**3 * _MATRIX_STEP
        return by_steps * max(words / 8, 1), by_squaring * words

    def evolve(self, row: Sequence[Real], time: Real) -> list[arb]:
        """row exp(A time), for a row with no negative entry and a time >= 0."""
        by_steps, by_squaring = self._costs(time)
        if min(by_steps, by_squaring) > _MOST_MICROSECONDS:
            raise PrecisionError(f"{self.size} phases over so long a time are past the limit of work at this precision")
        if by_squaring <= by_steps:
            return (arb_mat(1, self.size, list(row)) * self._exponential(time)).entries()
        return self._uniformised(row, arb(time) * self.speed)

    def _exponential(self, time: Real) -> arb_mat:
        """The last one is kept, since a grid takes equal steps."""
        if not isinstance(time, fmpq):
            return (self.dense * time).exp()
        if (key := (time, ctx.prec)) not in self._last_exponential:
            self._last_exponential.clear()
            self._last_exponential[key] = (self.dense * arb(time)).exp()
        return self._last_exponential[key]

    @cached_property
    def _moves(self) -> list[tuple[int, int, arb]]:
        """The entries of P = I + A/Λ."""
        step = {at: entry / self.speed for at, entry in self.entries.items()}
        for i in range(self.size):
            step[i, i] = step.get((i, i), fmpq(0)) + 1
        return [(i, j, arb(entry)) for (i, j), entry in step.items() if entry]

    @cached_property
    def growth(self) -> arb:
        """A bound on the row sums of P."""
        sums = [arb(0)] * self.size
        for i, _, entry in self._moves:
            sums[i] += abs(entry)
        return max(total.upper() for total in sums)

    def _uniformised(self, row: Sequence[Real], jumps: arb) -> list[arb]:
        """Σ exp(-jumps) jumps^k/k! row P^k, with P = I + A/Λ. No term is negative, so nothing cancels."""
        moves, rate = self._moves, (jumps * self.growth).upper()
        if not rate.is_finite():
            return [arb.nan()] * self.size
        weight, zero = (-jumps).exp(), arb(0)
        term, result, k = [arb(entry) for entry in row], [zero] * self.size, 0
        while True:
            result = [total + weight * entry for total, entry in zip(result, term, strict=True)]
            k += 1
            weight, following = weight * jumps / k, [zero] * self.size
            for i, j, entry in moves:
                following[j] += term[i] * entry
            term = following
            if k >= self.size and k % 8 == 0 and k > 2 * rate:
                # From here each term is at most half the one before. The smallest entry sets the tolerance.
                rest = 2 * weight * sum(map(abs, term))
                smallest = min((entry.upper() for entry in result if not entry.is_zero()), default=zero)
                if rest.is_zero() or not rest.is_finite() or rest.upper() < smallest * arb(2) ** -ctx.prec:
                    return [widened(entry, rest) for entry in result]


def chain_of(phases: Phases) -> tuple[list[Real], Chain]:
    """A phase-type law's initial row and generator at the current precision."""
    entries = {at: real_of(rate) for at, rate in phases.generator.items()}
    return [real_of(probability) for probability in phases.initial], Chain(phases.size, entries)
