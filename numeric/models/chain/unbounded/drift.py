"""The drift of a function in endlessly many states, as finitely many inequalities.

Throughout a cell, the rates are quotients of polynomials in the numbers of strides from its corner. The drift is a sum
of rates times what their jumps change; so it is negative in the whole cell if that holds for each coefficient.
"""

from functools import lru_cache
from math import prod
from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symqueue.numeric.evaluator.balls import from_rational
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.models.chain.unbounded.growth import Growth
from symqueue.symbolic.models.chain.far.cells import Cell
from symqueue.symbolic.models.chain.far.field import FarField
from symqueue.symbolic.models.chain.far.jumps import Jump
from symqueue.symbolic.models.chain.far.spans import Span, span
from symqueue.symbolic.models.chain.variables import variables_in


class Rate(NamedTuple):
    """It lies between `low` and `high`, each over `divisor`, which has no negative coefficient."""

    low: fmpq_mpoly
    high: fmpq_mpoly | None
    divisor: fmpq_mpoly

    def line(self) -> tuple[fmpq, fmpq] | None:
        """A and B such that the rate is at most A + B level, if there are any."""
        if self.high is None:
            return None
        terms = [(sum(powers), max(factor, fmpq(0))) for powers, factor in self.high.terms()]
        degree, shrinking = self.high.total_degree(), self.divisor.total_degree()
        has_one_variable = sum(most > 0 for most in (self.high * self.divisor).degrees()) == 1
        if shrinking and has_one_variable and degree <= shrinking + 1:
            least = (
                min(self.divisor.leading_coefficient(), fmpq(1)) / 2**shrinking
            )  # of the divisor over (1 + t)^degree
            most = sum(factor for _, factor in terms) / least
            return most, most * int(degree > shrinking)
        if degree > 1:
            return None
        constant, slope = (max((factor for at, factor in terms if at == power), default=fmpq(0)) for power in (0, 1))
        return constant, slope


class Change(NamedTuple):
    """What a jump does to the unbounded variables, at the corner and more with each stride, and where it may lead."""

    at_corner: tuple[int, ...]
    slopes: frozenset[tuple[int, ...]]
    targets: frozenset[Cell]
    rate: Rate


class Row(NamedTuple):
    """One coefficient: of the lower and upper bound on each rate, of 1, and of the common divisor."""

    lows: list[fmpq]
    highs: list[fmpq]
    unit: fmpq
    divisor: fmpq


class Drift(NamedTuple):
    """One case of a cell. The rows are those of the rates times a common divisor, which `slowness` bounds."""

    cell: Cell
    changes: list[Change]
    rows: list[Row]
    slowness: Growth


def drifts(field: FarField, reach: tuple[int, ...]) -> list[Drift]:
    """For the states whose unbounded variables, each from its least and over its reach, add up to 1 or more."""
    return [_drift(field, cell, jumps, reach) for cell, cases in field.cells.items() for jumps in cases]


def _drift(field: FarField, cell: Cell, jumps: list[Jump], reach: tuple[int, ...]) -> Drift:
    stepper, directions = field.stepper, cell.directions
    extents = dict(zip(stepper.endless, reach, strict=True))
    lack = 1 - sum(fmpq(cell.corner[row] - stepper.lows[row], extent) for row, extent in extents.items())
    needed = {row: lack * extents[row] / cell.strides[row] for row in directions} if lack > 0 else {}
    skipped = int(needed.pop(directions[0]).ceil()) if len(needed) == 1 else 0
    changes = [change_of(field, cell, jump, skipped) for jump in jumps]

    ring = _ring(len(stepper.variables))
    divisors = list({str(change.rate.divisor): change.rate.divisor for change in changes}.values())
    common = prod(divisors, start=ring.constant(1))
    bounds = [
        (low, low if high is None else high, common / divisor) for low, high, divisor in (c.rate for c in changes)
    ]
    columns = [ring.constant(1), common, *(low * by for low, _, by in bounds), *(high * by for _, high, by in bounds)]
    terms = [column.to_dict() for column in (_beyond(columns, needed) if needed else columns)]
    table = [[term.get(powers, fmpq(0)) for term in terms] for powers in sorted(set().union(*terms))]
    rows = [Row(row[2 : len(changes) + 2], row[len(changes) + 2 :], *row[:2]) for row in table]
    return Drift(cell, changes, rows, Growth(arb(sum(common.coeffs())), fmpq(common.total_degree())))


def change_of(field: FarField, cell: Cell, jump: Jump, skipped: int = 0) -> Change:
    """With the corner moved by some strides in the first direction. An end counts as a jump to the lower bounds."""
    stepper, rows = field.stepper, field.stepper.endless
    cell, slopes = cell.moved(cell.directions[0], skipped), []
    corner = [first + skipped * slope for first, slope in zip(jump.corner, jump.slopes[0], strict=True)]
    for along, slope in zip(cell.directions, jump.slopes, strict=True):
        slopes.append(tuple((0 if jump.ends else slope[row]) - (row == along) * cell.strides[row] for row in rows))
    at_corner = tuple((stepper.lows if jump.ends else corner)[row] - cell.corner[row] for row in rows)
    used = variables_in(jump.rate) if jump.rate.args or jump.rate.is_Symbol else ()
    places = tuple(
        (v, row, cell.corner[row], cell.strides[row]) for row, v in enumerate(stepper.variables) if v in used
    )
    rate = _rate(jump.rate, places, len(stepper.variables))
    return Change(at_corner, frozenset(filter(any, slopes)), field.targets(jump), rate)


def _ring(variables: int) -> fmpq_mpoly_ctx:
    """A generator for the strides in each variable, and a spare one."""
    return fmpq_mpoly_ctx.get(("t", variables + 1))


def _beyond(polynomials: list[fmpq_mpoly], needed: dict[int, fmpq]) -> list[fmpq_mpoly]:
    """The same where the t/`needed` add up to 1 + s, as forms in their shares of that sum, after Pólya."""
    ring, degree = polynomials[0].context(), max(polynomial.total_degree() for polynomial in polynomials)
    *shares, spare = ring.gens()
    one = sum(shares[row] for row in needed)

    def term(powers: tuple[int, ...]) -> fmpq_mpoly:
        factors = ((needed[row] * (1 + spare) * shares[row]) ** powers[row] for row in needed if powers[row])
        return prod(factors, start=one ** (degree - sum(powers)))

    return [sum((factor * term(powers) for powers, factor in p.terms()), ring.constant(0)) for p in polynomials]


@lru_cache(maxsize=4096)
def _rate(rate: sp.Expr, places: tuple[tuple[sp.Symbol, int, int, int], ...], variables: int) -> Rate:
    ring, free = _ring(variables), [place[0] for place in places]
    factor, shape = rate.as_independent(*free, as_Add=False) if free else (rate, sp.S.One)

    def terms(polynomial: sp.Expr) -> dict[tuple[int, ...], sp.Expr]:
        shifted = polynomial.xreplace({variable: first + stride * variable for variable, _, first, stride in places})
        found = {}
        for powers, coefficient in sp.Poly(shifted, *free).terms() if free else [((), shifted)]:
            by_row = {place[1]: power for place, power in zip(places, powers, strict=True)}
            found[tuple(by_row.get(row, 0) for row in range(variables + 1))] = coefficient
        return found

    if not free or shape.is_rational_function(*free):
        top, bottom = map(terms, shape.as_numer_denom())
        first = bottom.get((0,) * (variables + 1), 0)
        if first and all((part / first).is_Rational and part / first > 0 for part in bottom.values()):
            ends = {powers: _ends(factor * part / first) for powers, part in top.items()}
            low, high = (ring.from_dict({powers: pair[side] for powers, pair in ends.items()}) for side in (0, 1))
            return Rate(low, high, ring.from_dict({p: from_rational(part / first) for p, part in bottom.items()}))
    box = {variable: Span(sp.S(first), sp.oo) for variable, _, first, _ in places}
    (least, most), (low, high) = _ends(factor), span(shape if _ends(factor)[0] >= 0 else -shape, box)
    least, most = (least, most) if least >= 0 else (max(-most, fmpq(0)), -least)
    upper = None if high is sp.oo else ring.constant(most * from_rational(high))
    return Rate(ring.constant(least * from_rational(max(low, sp.S.Zero))), upper, ring.constant(1))


def _ends(constant: sp.Expr) -> tuple[fmpq, fmpq]:
    if constant.is_Rational:
        return from_rational(constant), from_rational(constant)
    with working(128):
        ball = arb(real_of(constant))
        return ball.lower().fmpq(), ball.upper().fmpq()
