"""The generating functions of a chain with levels, such as a quasi-birth-death chain, by the roots of their kernel.

The balance equations of the tail give G(z) A(z) = b(z), where b is linear in the unknown flows at the boundary. G has
no pole in the closed unit disc, and that, with the equations of the low states, leaves one solution. A factor of
det A(z) whose roots all lie in the disc needs no radical; one with a root on each side must be quadratic.

Which roots lie in the disc is seen at one stable point. A root crosses the circle only at z = 1, where the drift is 0,
so the answer is the same at all stable points if the rates range over a convex set and one factor decides the drift.
"""

import random
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from flint import fmpz_mpoly, fmpz_poly

from symqueue.symbolic.core.algebra import normal, tidy
from symqueue.symbolic.core.calculus.known import NoClosedForm
from symqueue.symbolic.core.calculus.shapes import falling_coefficients, geometric, multiplied_out
from symqueue.symbolic.core.errors import InputError, NoMethodError, PrecisionError, shown
from symqueue.symbolic.core.exact_values import Exact
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.series import power_series
from symqueue.symbolic.models.chain.formulas.elimination import Row, solve
from symqueue.symbolic.models.chain.formulas.levels import Levels, Phase, Place
from symqueue.symbolic.models.chain.formulas.ring import Ring, without_common_factor
from symqueue.symbolic.models.chain.formulas.signs import Signs, is_positive
from symqueue.symbolic.models.chain.ranges.outline import has_symbolic_threshold
from symqueue.symbolic.models.chain.ranges.regions import Region, stretches

MAX_TERMS = 3000
MAX_THRESHOLD = 30

_MOST_RADICALS = 2
_POINTS_TRIED = 2000
_Z = sp.Dummy("z")
_LEVEL = sp.Dummy("k", integer=True, nonnegative=True)


def stability(chain: Any) -> Exact:
    levels = Levels(chain)
    if (sign := levels.signs.sign(levels.drift)) is not None:
        return Exact(sp.S(sign < 0), levels.signs.conditions)
    return Exact(is_positive(_margin(levels)[0]), levels.signs.conditions)


def _margin(levels: Levels) -> tuple[sp.Expr, int]:
    """What is positive just if the chain is stable, and the number of its factors."""
    sign, doubtful = levels.signs.in_doubt(-levels.drift)
    return sign * sp.Mul(*doubtful), len(doubtful)


class _Solution:
    """The weights of the low states, and for each phase of the tail Σ weight(k, phase) z^k."""

    def __init__(self, chain: Any) -> None:
        self.levels = levels = Levels(chain)
        self.signs = Signs(levels.signs.positive)
        if (sign := self.signs.sign(levels.drift)) in (0, 1):
            raise InputError("the chain is not stable, so it has no stationary law")
        margin, count = _margin(levels)
        is_convex = all(part.is_polynomial() and sp.total_degree(part) == 1 for part in self.signs.positive)
        self.signs.positive += [margin] if sign is None else []
        landings = [(place, way.resets) for row in levels.tail.values() for way in row for place in way.landings]
        unknowns = {key: sp.Dummy() for key in (*levels.low, *landings)}
        radicals = [sp.Dummy() for _ in range(_MOST_RADICALS)]
        self._ring = ring = Ring(levels.rates, [_Z, *radicals, *unknowns.values()])
        if count > 1 or not is_convex or not all(part.is_Symbol for part in ring.generators):
            raise NoMethodError("the roots of the kernel are placed only for plain rates, such as mu or (1 - p)*lam")
        self._z, self._spare = ring.symbols[_Z], radicals
        self._squares: dict[sp.Symbol, fmpz_mpoly] = {}
        self._meanings: dict[sp.Symbol, sp.Expr] = {}
        self._sides: dict[str, tuple[fmpz_mpoly, fmpz_mpoly]] = {}
        self._point = self._stable_point(list(sp.ordered(chain.free_symbols)))

        equations, functions = self._balance({key: ring.symbols[symbol] for key, symbol in unknowns.items()})
        for top, bottom in functions.values():
            for factor, count in bottom.factor()[1]:
                equations += self._coefficients(self._remainder(top, self._split(factor)[0] ** count))
        columns = [ring.generators.index(symbol) for symbol in unknowns.values()]
        values = self._only_solution([[self._reduced(row.derivative(at)) for at in columns] for row in equations])
        self.low = {place: self._expression(value) for place, value in zip(levels.low, values, strict=False)}
        self.tail: dict[Phase, sp.Expr] = {}
        for phase, (top, bottom) in functions.items():
            known = sum((top.derivative(at) * value for at, value in zip(columns, values, strict=True)), 0 * top)
            self.tail[phase] = self._without_inner_roots(known, bottom)

    def _balance(
        self, unknowns: dict[Any, fmpz_mpoly]
    ) -> tuple[list[fmpz_mpoly], dict[Phase, tuple[fmpz_mpoly, fmpz_mpoly]]]:
        """What must be 0 for each low state, and each generating function as a fraction, all linear in the unknowns."""
        levels, z, zero = self.levels, self._z, 0 * self._z
        rates, phases = self._ring.made_whole(levels.rates), list(levels.tail)
        depth = max([0, *(-way.level for row in levels.tail.values() for way in row if not way.resets)])
        surplus, right = dict.fromkeys(levels.low, zero), dict.fromkeys(phases, zero)
        for place, ways in levels.low.items():
            for way in ways:
                flow = unknowns[place] * rates[way.rate]
                surplus[place] -= flow
                if way.level < 0:
                    surplus[Place(way.level, way.phase)] += flow
                else:
                    right[way.phase] += flow * z ** (depth + way.level)
        for (place, resets), flow in list(unknowns.items())[len(levels.low) :]:
            surplus[place] += flow
            if not resets:
                right[place.phase] -= flow * z ** (depth + place.level)
        rows: list[Row] = [{at: zero} for at in range(len(phases))]
        for old, phase in enumerate(phases):
            for way in levels.tail[phase]:
                rows[old][old] += rates[way.rate] * z**depth
                if not way.resets:
                    row = rows[phases.index(way.phase)]
                    row[old] = row.get(old, zero) - rates[way.rate] * z ** (depth + way.level)
        tops, bottom = solve(rows, list(right.values()), self._ring.one)
        fractions = (without_common_factor([self._reduced(top), bottom]) for top in tops)
        return list(surplus.values()), {
            phase: (top, below) for phase, (top, below) in zip(phases, fractions, strict=True)
        }

    def _stable_point(self, symbols: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Rational]:
        generator = random.Random(0)
        for _ in range(_POINTS_TRIED):
            point = {symbol: sp.Rational(1 + int(10 ** generator.uniform(0, 4)), 101) for symbol in symbols}
            if all(part.xreplace(point) > 0 for part in self.signs.positive):
                return point
        raise NoMethodError("no values of the symbols were found for which the chain is stable")

    def _split(self, factor: fmpz_mpoly) -> tuple[fmpz_mpoly, fmpz_mpoly]:
        """The part with the roots in the closed unit disc, and the other part. Their product is a multiple of it."""
        if str(factor) not in self._sides:
            coefficients = self._coefficients(factor)
            numbers = [self._ring.expression(part).xreplace(self._point) for part in coefficients]
            scale = sp.ilcm(1, *(number.q for number in numbers))
            there = fmpz_poly([int(number * scale) for number in numbers])
            is_on_circle = sum(factor.degrees()) == factor.degrees()[0] and there.is_cyclotomic()
            sizes = [abs(root) for root, count in there.complex_roots() for _ in range(count)]
            inner, degree = sum(bool(size < 1) for size in sizes), len(coefficients) - 1
            if is_on_circle or (degree and inner == degree):
                self._sides[str(factor)] = factor, self._ring.one
            elif all(size > 1 for size in sizes):
                self._sides[str(factor)] = self._ring.one, factor
            elif degree == 2 and inner == 1 and any(size > 1 for size in sizes):
                self._sides[str(factor)] = self._by_radical(*coefficients)
            else:
                raise NoMethodError(
                    f"the formula needs some of the roots of a polynomial of degree {degree}; use evaluate"
                )
        return self._sides[str(factor)]

    def _by_radical(self, c: fmpz_mpoly, b: fmpz_mpoly, a: fmpz_mpoly) -> tuple[fmpz_mpoly, fmpz_mpoly]:
        """The lesser root of a z² + b z + c is (w - b)/(2a), where w² = b² - 4ac and w has the sign of b."""
        square = b**2 - 4 * a * c
        if not self._spare or any(_is_square(square * other) for other in self._squares.values()):
            raise NoMethodError(
                f"the formula needs more than {_MOST_RADICALS} square roots, or one twice; use evaluate"
            )
        radical = self._spare.pop()
        slope, radicand = self._ring.expression(b), self._ring.expression(square)
        sign = self.signs.sign(slope)
        self._squares[radical] = square
        self._meanings[radical] = sign * sp.sqrt(radicand) if sign else slope * sp.sqrt(radicand / slope**2)
        line, w = 2 * a * self._z + b, self._ring.symbols[radical]
        return line - w, line + w

    def _reduced(self, polynomial: fmpz_mpoly) -> fmpz_mpoly:
        if len(polynomial) > MAX_TERMS:
            raise PrecisionError("the formula is too large to find; put numbers for some symbols, or use evaluate")
        for radical, square in self._squares.items():
            polynomial %= self._ring.symbols[radical] ** 2 - square
        return polynomial

    def _coefficients(self, polynomial: fmpz_mpoly) -> list[fmpz_mpoly]:
        """Those of the powers of z, from the constant up."""
        found = []
        while polynomial != 0:
            polynomial, constant = divmod(polynomial, self._z)
            found.append(constant)
        return found

    def _remainder(self, polynomial: fmpz_mpoly, divisor: fmpz_mpoly) -> fmpz_mpoly:
        """In z, up to a factor that is free of z."""
        z, degree = self._z, divisor.degrees()[0]
        if not degree:
            return 0 * z
        while (top := polynomial.degrees()[0]) >= degree:
            lead, own = without_common_factor([divisor // z**degree, polynomial // z**top])
            polynomial = self._reduced(lead * polynomial - own * z ** (top - degree) * divisor)
        return polynomial

    def _only_solution(self, rows: list[list[fmpz_mpoly]]) -> list[fmpz_mpoly]:
        """Up to a factor, by Gauss-Jordan elimination. A pivot is freed of radicals by its conjugates."""
        width, done = len(rows[0]), dict[int, list[fmpz_mpoly]]()
        while entries := [
            (len(entry), i, j) for i, row in enumerate(rows) for j, entry in enumerate(row) if entry != 0
        ]:
            _, i, j = min(entries)
            pivot = rows.pop(i)
            for w in (self._ring.symbols[radical] for radical in self._squares):
                if (plain := pivot[j] % w) != pivot[j]:
                    pivot = [self._reduced(entry * (2 * plain - pivot[j])) for entry in pivot]
            pivot = without_common_factor(pivot)
            for row in (row for row in (*rows, *done.values()) if row[j] != 0):
                mixed = [self._reduced(pivot[j] * own - row[j] * other) for own, other in zip(row, pivot, strict=True)]
                row[:] = without_common_factor(mixed)
            done[j] = pivot
        if len(done) != width - 1:
            raise NoMethodError(
                "the balance equations do not leave a single solution; the chain may have several classes"
            )
        (free,) = set(range(width)) - done.keys()
        scale = self._ring.common_multiple(row[j] for j, row in done.items())
        return without_common_factor(
            [-done[j][free] * (scale / done[j][j]) if j in done else scale for j in range(width)]
        )

    def _without_inner_roots(self, top: fmpz_mpoly, bottom: fmpz_mpoly) -> sp.Expr:
        for factor, count in bottom.factor()[1]:
            inner, outer = self._split(factor)
            for _ in range(count if inner != 1 else 0):
                top, bottom = self._reduced(top * outer) / factor, bottom / factor * outer
        return self._ring.quotient(self._reduced(top), bottom).xreplace(self._meanings)

    def _expression(self, polynomial: fmpz_mpoly) -> sp.Expr:
        return self._ring.expression(polynomial).xreplace(self._meanings)

    def mass(self, function: sp.Expr, argument: sp.Symbol | None = None) -> sp.Expr:
        """Σ function(state) weight(state)."""
        if has_symbolic_threshold(function):
            raise NoClosedForm
        state = self.levels.state
        parts = [substituted(function, state(*place)) * weight for place, weight in self.low.items()]
        for phase, generating in self.tail.items():
            in_phase = substituted(function, state(_LEVEL, phase))
            work = partial(Region.resolved, node=in_phase)
            settled, _, far = stretches(Region(), _LEVEL, sp.S.Zero, sp.oo, work)[-1]
            if settled > MAX_THRESHOLD:
                raise PrecisionError(f"a formula is found for at most {MAX_THRESHOLD} single levels; use evaluate")
            series = power_series(generating, _Z)
            parts += [substituted(in_phase - far, {_LEVEL: sp.Integer(k)}) * series[k] for k in range(settled)]
            parts.append(self._far_mass(far, generating, argument))
        return sp.Add(*parts)

    def _far_mass(self, function: sp.Expr, generating: sp.Expr, argument: sp.Symbol | None) -> sp.Expr:
        """For polynomials times powers: the falling power n(n - 1)... times c^n takes a derivative at c."""
        n, parts = _LEVEL, []
        for factors in multiplied_out(function, n):
            polynomial = ratio = sp.S.One
            for factor in factors:
                start, step = (
                    (factor, 1) if factor.is_polynomial(n) else geometric(factor, n, self.signs.known(Region()))
                )
                polynomial, ratio = polynomial * start, ratio * step
            if not (ratio.free_symbols == {argument} or (ratio.is_Rational and abs(ratio) <= 1)):
                raise NoClosedForm
            for order, weight in enumerate(falling_coefficients(polynomial, n)):
                parts.append(weight * ratio**order * generating.diff(_Z, order).xreplace({_Z: ratio}))
        return sp.Add(*parts)


def _is_square(polynomial: fmpz_mpoly) -> bool:
    content, parts = polynomial.factor_squarefree()
    return content > 0 and content.is_square() and all(count % 2 == 0 for _, count in parts)


_solution = lru_cache(maxsize=8)(_Solution)


def stationary_mean(chain: Any, function: sp.Expr, argument: sp.Symbol | None = None) -> Exact:
    """The function may hold the `argument` of a transform."""
    solution = _solution(chain)
    try:
        value = solution.mass(function, argument) / solution.mass(sp.S.One)
    except NoClosedForm:
        value = sp.nan
    if value.has(sp.nan, sp.zoo):
        raise NoMethodError(f"no formula is known for the mean of {shown(function)} in this chain; use evaluate")
    return Exact(min(tidy(value), tidy(normal(value)), key=sp.count_ops), solution.signs.conditions)
