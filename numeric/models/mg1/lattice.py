"""H for service times on a lattice of step h, and for any finitely many times by way of such a lattice.

H' = νH - ν H * G. With G(z) the generating function of S/h and M = νh(1 - G), H((m + u)h) is therefore the coefficient
of z^m in A exp(uM), where A = Σ H(mh) z^m; and as H is continuous, A = 1/(1 - z exp(M)). These series are computed in
fixed point, which is many times quicker than balls, and the residual of A bounds their error.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate
from math import gcd, log2, perm

from flint import arb, fmpq, fmpz, fmpz_poly

from symqueue.numeric.evaluator.balls import Real, floor, widened
from symqueue.symbolic.laws.empirical import Data


class Atoms:
    """The signed measure δ₀ - G, where G has the mass weight/total at each position × step."""

    def __init__(self, weights: Mapping[int, int], total: int, step: fmpq) -> None:
        self.weights = {position: -weight for position, weight in weights.items()} | {0: total - weights.get(0, 0)}
        self.total, self.step = total, step
        self._pair_sums: dict[int, tuple[int, int, int]] = {}

    @classmethod
    def exactly(cls, data: Data, horizon: fmpq) -> "Atoms":
        """The values up to the horizon, on the widest lattice that holds them. Later ones play no part before it."""
        count = bisect_right(data.ticks, floor(horizon * data.denominator))
        ticks = data.ticks[:count]
        unit = gcd(*ticks)
        weights = {tick // (unit or 1): n for tick, n in zip(ticks, data.counts, strict=False)}
        return cls(weights, data.size, fmpq(unit, data.denominator) if unit else horizon)

    @cached_property
    def variation(self) -> fmpq:
        return fmpq(sum(map(abs, self.weights.values())), self.total)

    def cells(self, horizon: fmpq) -> int:
        return floor(horizon / self.step) + 1

    def spread(self, step: fmpq) -> "Atoms":
        """Each atom shared among four points of a lattice, from the one below it on, so as to keep three moments."""
        ratio = self.step / step
        d, weights = int(ratio.q), Counter[int]()
        for position, weight in self.weights.items():
            cell, r = divmod(position * int(ratio.p), d)
            a, b, c = r - d, r - 2 * d, r - 3 * d
            for node, share in enumerate((-a * b * c, 3 * r * b * c, -3 * r * a * c, r * a * b), cell):
                weights[node] -= weight * share
        weights[0] += 6 * d**3 * self.total
        return Atoms(weights, 6 * d**3 * self.total, step)

    def crowding(self, step: fmpq) -> fmpq:
        """The most mass that `spread` moves within three neighbouring cells."""
        top, bottom = int((self.step / step).p), int((self.step / step).q)
        windows = Counter[int]()
        for position, weight in self.weights.items():
            cell, rest = divmod(position * top, bottom)
            for window in (cell, cell + 1, cell + 2) if rest else ():
                windows[window] += abs(weight)
        return fmpq(max(windows.values(), default=0), self.total)

    @cached_property
    def _running_sums(self) -> tuple[list[int], list[tuple[int, ...]]]:
        """The positions in order, and the sums of weight × position^k before each, for k = 0, 1, 2."""
        positions = sorted(self.weights)
        columns = [accumulate([self.weights[a] * a**k for a in positions], initial=0) for k in range(3)]
        return positions, list(zip(*columns, strict=True))

    def _over_pairs(self, last: int) -> tuple[int, int, int]:
        """The same sums for the measure's convolution with itself, up to a position."""
        if last not in self._pair_sums:
            positions, sums = self._running_sums
            mass = first = second = 0
            for a in positions[: bisect_right(positions, last)]:
                (s0, s1, s2), weight = sums[bisect_right(positions, last - a)], self.weights[a]
                mass += weight * s0
                first += weight * s1
                second += weight * (s2 + a * s1)
            self._pair_sums[last] = mass, 2 * first, 2 * second  # by symmetry
        return self._pair_sums[last]

    def first_terms(self, rate: Real, x: Real, order: int) -> Real:
        """The terms in ν and ν² of H(x), or of H'(x). They hold its kinks."""
        y, scale = x / self.step, rate * self.step / self.total
        positions, sums = self._running_sums
        (s0, s1, _), (p0, p1, p2) = sums[bisect_right(positions, floor(y))], self._over_pairs(floor(y))
        if order:
            return scale * (s0 + scale * (y * p0 - p1)) / self.step
        return scale * (y * s0 - s1 + scale * (y * y * p0 - 2 * y * p1 + p2) / 2)


def taylor_terms(size: float, bits: int) -> int:
    """Enough of them for exp(M), where M has this size."""
    count, term = 0, 0.0
    while count < 2 * size or term > -bits:
        count += 1
        term += log2(max(size, 2.0**-1000) / count)
    return count


class OnLattice:
    """H and its derivatives up to the horizon, for atoms at whole steps."""

    def __init__(self, atoms: Atoms, rate: Real, horizon: fmpq, bits: int) -> None:
        self._step, self._cells, self._one = atoms.step, atoms.cells(horizon), fmpz(2) ** bits
        pace = arb(rate * atoms.step)
        factor = pace.mid().fmpq() * self._one / atoms.total
        top, bottom = int(factor.p), int(factor.q)
        self._exponent = fmpz_poly([atoms.weights.get(j, 0) * top // bottom for j in range(self._cells)])
        # Sizes of series are sums of absolute coefficients, and `rounding` is that of one rounded product.
        rounding = arb(self._cells) / self._one
        self._size = (pace * atoms.variation + rounding).upper()
        self._count = taylor_terms(float(self._size), bits)
        left_out = self._size ** (self._count + 1) / arb.fac_ui(self._count + 1)
        slip = self._size.exp() * ((self._count + 1) * rounding + pace.rad() * atoms.variation + left_out)

        powers = self._extended([fmpz_poly([self._one])], self._count)
        divisor = self._one - sum(powers).left_shift(1)
        heights = self._inverse(divisor)
        residual = arb(2) ** (self._one**2 - heights.mul_low(divisor, self._cells)).height_bits() / self._one**2
        tallest = arb(max(map(abs, heights.coeffs()))) / self._one
        # The error of A is A times the true residual.
        share = self._cells * (residual + tallest * slip)
        self._error = tallest * (share / (1 - share) + slip) if share < 0.5 else arb.pos_inf()
        self._terms = [heights]
        self.bound = ((tallest + self._error) * self._size.exp()).upper()
        """On |H|, up to the horizon."""

    def _extended(self, terms: list[fmpz_poly], count: int) -> list[fmpz_poly]:
        """Term k is the first times M^k/k!."""
        while len(terms) <= count:
            terms.append(terms[-1].mul_low(self._exponent, self._cells) // (self._one * len(terms)))
        return terms

    def _inverse(self, series: fmpz_poly) -> fmpz_poly:
        """By Newton's method."""
        inverse, known = fmpz_poly([self._one]), 1
        while known < self._cells:
            wanted = min(2 * known, self._cells)
            defect = series.mul_low(inverse, wanted).right_shift(known) // self._one
            inverse -= (inverse.mul_low(defect, wanted - known) // self._one).left_shift(known)
            known = wanted
        return inverse

    def __call__(self, x: Real, order: int) -> arb:
        cell = floor(x / self._step)
        u = x / self._step - cell
        last = order if u == 0 else order + self._count
        terms, value = self._extended(self._terms, last), arb(0)
        for k in range(last, order - 1, -1):
            value = value * u + terms[k][cell] * perm(k, order)
        growth = arb(self._count + order + 1) ** (order + 1) * self._size.max(1) ** order * self._size.exp()
        return widened(value / self._one, self._error * growth) / arb(self._step) ** order


class OffLattice:
    """H and H' for atoms anywhere: those for the spread atoms, with the first two terms put right.

    With U = dH and N = ν(δ₀ - G), and a tilde for the spread atoms, the rest of the error in H is the convolution of
    νΔ with N²U + NÑUŨ + Ñ²Ũ, where Δ is the fourfold integral of G̃ - G. That is the error of cubic interpolation in
    (y - t)₊³/6, so each atom adds at most h³/18 to it and h²/6 to its slope, and only within three cells.
    """

    def __init__(self, atoms: Atoms, step: fmpq, rate: Real, horizon: fmpq, bits: int) -> None:
        self._atoms, self._spread, self._rate = atoms, atoms.spread(step), rate
        self._smooth = OnLattice(self._spread, rate, horizon, bits)
        # U - Ũ = UŨ(N - Ñ)/s, whose last factor has a variation of at most 4νh/3.
        room = 1 - self._smooth.bound * rate * step * 8 / 3
        self.bound = (self._smooth.bound / room).upper() if room > 0 else arb.pos_inf()
        """On the variations of U and Ũ, and so on H."""
        variation = max(atoms.variation, self._spread.variation)
        self._error = (
            arb(rate) ** 3 * variation**2 * self.bound * (2 + self.bound) * atoms.crowding(step) * step**3 / 18
        )

    def __call__(self, x: Real, order: int) -> arb:
        kinks = self._atoms.first_terms(self._rate, x, order) - self._spread.first_terms(self._rate, x, order)
        return widened(self._smooth(x, order) + kinks, self._error * (3 / self._spread.step) ** order)
