"""Endless sets of states on which a function loses its conditions, its Min and Max, and its floor and Mod.

A comparison in one endless variable is decided at the cell's corner, with a note of how far that holds. One in several,
such as a < b, may go either way all over a cell; each way is then a case.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, reduce
from math import lcm, prod
from typing import Any, NamedTuple, TypeAlias, TypeVar

import sympy as sp

from symqueue.symbolic.core.errors import NoMethodError, shown
from symqueue.symbolic.core.growth import built
from symqueue.symbolic.models.chain.far.spans import Box, Span, span
from symqueue.symbolic.models.chain.steps import MAX_VALUE, Stepper, sign_of
from symqueue.symbolic.models.chain.tabulating import RELATIONS, as_sympy, at_point
from symqueue.symbolic.models.chain.variables import variables_in

MAX_PERIOD = 1000
MAX_STRETCHES = 200
MAX_CASES = 300

Result = TypeVar("Result")
Lengths: TypeAlias = dict[sp.Symbol, int]
"""For how many strides from the corner something holds. It holds for ever in the variables that are not named."""

_Places: TypeAlias = tuple[tuple[sp.Symbol, int, int], ...]
_Assumed: TypeAlias = tuple[tuple[sp.Expr, Span], ...]


class Unsettled(NoMethodError):
    """A chain or a function takes no simple form far out."""


class LongerPeriod(Exception):
    """The strides in these variables must be multiplied by these factors."""

    def __init__(self, factors: dict[sp.Symbol, int]) -> None:
        self.factors = factors


class _NoValue(Exception):
    pass


class _Fork(Exception):
    """A form with whole values may lie in any of these spans."""

    def __init__(self, form: sp.Expr, spans: list[Span]) -> None:
        self.form, self.spans = form, spans


class Cell(NamedTuple):
    """The states in which each variable is its `corner` plus any number of its `strides`. A stride of 0 fixes it."""

    corner: tuple[int, ...]
    strides: tuple[int, ...]

    @property
    def directions(self) -> list[int]:
        return [row for row, stride in enumerate(self.strides) if stride]

    def moved(self, row: int, steps: int) -> "Cell":
        return Cell(_with(self.corner, row, self.corner[row] + steps * self.strides[row]), self.strides)

    def thinned(self, row: int, factor: int) -> list["Cell"]:
        """The same states, in cells with a longer stride."""
        strides = _with(self.strides, row, checked_period(self.strides[row] * factor))
        return [Cell(self.moved(row, steps).corner, strides) for steps in range(factor)]

    def box(self, variables: list[sp.Symbol], lengths: Lengths | None = None) -> Box:
        box = {}
        for variable, first, stride in zip(variables, self.corner, self.strides, strict=True):
            last = first + stride * ((lengths or {}).get(variable, sp.oo) - 1) if stride else first
            box[variable] = Span(sp.Integer(first), sp.S(last))
        return box


def _with(numbers: tuple[int, ...], row: int, number: int) -> tuple[int, ...]:
    return (*numbers[:row], number, *numbers[row + 1 :])


def checked_period(period: int) -> int:
    if period > MAX_PERIOD:
        raise Unsettled(f"a pattern that repeats only after {period} values is past the limit of {MAX_PERIOD}")
    return period


class Case:
    """A cell, and one outcome of the comparisons that it leaves open."""

    def __init__(self, stepper: Stepper, cell: Cell, assumed: _Assumed) -> None:
        self.cell, self._assumed, self._endless = cell, assumed, stepper.endless_variables
        self._places = tuple(zip(stepper.variables, cell.corner, cell.strides, strict=True))
        self.lengths: Lengths = {}

    def places(self, expression: sp.Basic) -> _Places:
        """The corner and the stride of each variable in the expression."""
        used = _variables_in(expression)
        return tuple(place for place in self._places if place[0] in used)

    def plain(self, expression: sp.Basic) -> Any:
        """The expression in the variables that are not fixed, or the truth of a condition."""
        formula, lengths = _simplified(expression, self.places(expression), self._endless, self._assumed)
        self.lengths = _shorter(self.lengths, lengths)
        return formula


def cases(stepper: Stepper, cell: Cell, job: Callable[[Case], Result]) -> tuple[list[Result], Lengths]:
    """The job's result in each case, and how far from the corner all of them hold."""
    results: list[Result] = []
    lengths: Lengths = {}
    pending: list[_Assumed] = [()]
    while pending:
        case = Case(stepper, cell, assumed := pending.pop())
        try:
            results.append(job(case))
        except _Fork as fork:
            pending += [(*assumed, (fork.form, part)) for part in fork.spans]
        lengths = _shorter(lengths, case.lengths)
        if len(results) > MAX_CASES:
            raise Unsettled(f"the comparisons between unbounded variables have more than {MAX_CASES} outcomes")
    return results, lengths


def stretches(stepper: Stepper, cell: Cell, function: sp.Expr) -> Iterator[tuple[Cell, Lengths, sp.Expr]]:
    """Parts that cover the cell, each with a plain formula. With one endless variable, no two of them overlap."""
    pending, seen = [(cell, 0)], {cell}
    while pending:
        cell, changes = pending.pop()
        if changes > MAX_STRETCHES:
            raise Unsettled(f"{shown(function)} changes its formula more than {MAX_STRETCHES} times")
        try:
            formulas, lengths = cases(stepper, cell, lambda case: case.plain(function))
        except LongerPeriod as need:
            variable, factor = next(iter(need.factors.items()))
            following = cell.thinned(stepper.variables.index(variable), factor)
        else:
            yield from ((cell, lengths, formula) for formula in formulas)
            following = [cell.moved(stepper.variables.index(variable), steps) for variable, steps in lengths.items()]
        pending += [(part, changes + 1) for part in following if part not in seen]
        seen.update(following)


def _shorter(first: Lengths, second: Lengths) -> Lengths:
    return first | {variable: min(length, first.get(variable, length)) for variable, length in second.items()}


_variables_in = lru_cache(maxsize=4096)(variables_in)


@lru_cache(maxsize=50_000)
def _simplified(
    expression: sp.Basic, places: _Places, endless: frozenset[sp.Symbol], assumed: _Assumed
) -> tuple[Any, Lengths]:
    simplifier = _Simplifier(places, endless, assumed)
    try:
        return simplifier.plain(expression), simplifier.lengths
    except _NoValue:
        if isinstance(expression, sp.Expr):
            return sp.nan, simplifier.lengths
        raise Unsettled(f"the condition {shown(expression)} is neither true nor false in some states") from None


class _Simplifier:
    def __init__(self, places: _Places, endless: frozenset[sp.Symbol], assumed: _Assumed) -> None:
        self._corner = {variable: sp.Integer(first) for variable, first, _ in places}
        self._strides = {variable: stride for variable, _, stride in places if stride}
        self._endless, self._assumed = endless, dict(assumed)
        self.lengths: Lengths = {}

    def plain(self, node: sp.Basic) -> Any:
        kind, parts = node.func, node.args
        if node in (sp.true, sp.false):
            return bool(node)
        if kind in RELATIONS:
            return RELATIONS[kind](self._compared(node, *parts), 0)
        if kind in (sp.And, sp.Or, sp.Not, sp.Xor, sp.ITE):
            return self._truth(kind, parts)
        if not isinstance(node, sp.Expr):
            raise Unsettled(f"the condition {shown(node)} cannot be decided for all states at once")
        if not _variables_in(node) or node in self._strides:
            return node
        if node in self._corner:
            return self._corner[node]
        if kind is sp.Piecewise:
            return next((self.plain(branch.expr) for branch in parts if self.plain(branch.cond)), sp.nan)
        if kind in (sp.Min, sp.Max):
            better = -1 if kind is sp.Min else 1
            return self.plain(reduce(lambda x, y: y if self._compared(node, y, x) == better else x, parts))
        if kind in (sp.Abs, sp.sign, sp.Heaviside):
            sign = self._compared(node, parts[0], sp.S.Zero)
            return sign * self.plain(parts[0]) if kind is sp.Abs else kind(sign, *parts[1:])
        if kind is sp.KroneckerDelta:
            return sp.Integer(self._compared(node, *parts[:2]) == 0)
        return self._applied(node, list(map(self.plain, parts)))

    def _truth(self, kind: type, parts: tuple[sp.Basic, ...]) -> bool:
        truths = map(self.plain, parts)
        if kind is sp.ITE:
            return self.plain(parts[1 if next(truths) else 2])
        return all(truths) if kind is sp.And else any(truths) if kind is sp.Or else sum(truths) % 2 == (kind is sp.Xor)

    def _applied(self, node: sp.Expr, parts: list[sp.Expr]) -> sp.Expr:
        kind, first, last = node.func, parts[0], parts[-1]
        if sp.nan in parts or (kind is sp.Mod and last == 0):
            return sp.nan
        if kind is sp.Mod and (rest := self._remainder(first, last)) is not None:
            return rest
        if kind is sp.floor and (rest := self._remainder(first, sp.S.One)) is not None:
            return first - rest
        if kind is sp.ceiling and (rest := self._remainder(-first, sp.S.One)) is not None:
            return first + rest
        if kind is sp.Pow and first == -1 and (rest := self._remainder(last, sp.Integer(2))) is not None:
            return first**rest
        may_be_pole = kind is sp.Pow and last.is_negative and first.free_symbols == variables_in(first)
        if may_be_pole and self._compared(node, node.base, sp.S.Zero) == 0:
            return sp.nan
        return sp.expand_func(kind(*parts)) if kind in (sp.binomial, sp.ff) and last.is_Integer else built(kind, *parts)

    def _in_strides(self, value: sp.Expr) -> sp.Poly | None:
        """The value as a polynomial with rational coefficients in the numbers of strides, if it is one."""
        free = [variable for variable in self._strides if value.has(variable)]
        if not free or not value.is_polynomial(*free):
            return None
        shifted = value.xreplace({v: self._corner[v] + self._strides[v] * v for v in free})
        polynomial = sp.Poly(shifted, *free)
        return polynomial if polynomial.domain in (sp.ZZ, sp.QQ) else None

    def _remainder(self, value: sp.Expr, modulus: sp.Expr) -> sp.Expr | None:
        polynomial = self._in_strides(value) if modulus.is_Rational else None
        if polynomial is None:
            return None
        factors: dict[sp.Symbol, int] = {}
        for powers, coefficient in polynomial.terms():
            for variable, power in zip(polynomial.gens, powers, strict=True):
                if power and (coefficient / modulus).q > 1:
                    factors[variable] = lcm(factors.get(variable, 1), (coefficient / modulus).q)
        if factors:
            raise LongerPeriod(factors)
        return polynomial.coeff_monomial(1) % modulus

    def _compared(self, node: sp.Basic, first: sp.Expr, second: sp.Expr) -> int:
        return self._sign(self.plain(first) - self.plain(second), len(_variables_in(node) & self._endless) > 1)

    def _sign(self, value: sp.Expr, may_fork: bool) -> int:
        if value.has(sp.nan, sp.zoo):
            raise _NoValue
        free = _variables_in(value)
        if not free:
            return _sign_of_constant(value)
        if value.is_Mul:
            return prod(self._sign(factor, may_fork) for factor in value.args)
        if value.is_Pow and value.exp.is_Integer:
            return self._sign(value.base, may_fork) ** abs(int(value.exp))
        if value.func is sp.exp or (value.is_Pow and self._sign(value.base, may_fork) > 0):
            return 1
        polynomial = self._in_strides(value)
        if polynomial is not None:
            return self._sign_in_case(value, polynomial) if may_fork else self._sign_of_polynomial(polynomial)
        if value.is_rational_function(*free) and _variables_in(bottom := value.as_numer_denom()[1]):
            return self._sign(value.as_numer_denom()[0], may_fork) * self._sign(bottom, may_fork)
        return self._sign_by_spans(value, may_fork)

    def _sign_of_polynomial(self, polynomial: sp.Poly) -> int:
        first = int(sp.sign(polynomial.eval(0)))
        if any(sp.sign(coefficient) != first for coefficient in polynomial.coeffs() if coefficient):
            is_linear = polynomial.degree() == 1
            roots = [-polynomial.TC() / polynomial.LC()] if is_linear else _near_roots(polynomial)
            near = sorted({int(root) + step for root in roots for step in range(3)})
            if changes := [steps for steps in near if steps > 0 and sp.sign(polynomial.eval(steps)) != first]:
                self.lengths = _shorter(self.lengths, {polynomial.gen: changes[0]})
        return first

    def _sign_in_case(self, value: sp.Expr, polynomial: sp.Poly) -> int:
        constant, rest = sp.expand(value).as_coeff_Add()
        if rest == 0:
            return int(sp.sign(constant))
        scale, form = rest.as_content_primitive()
        scale, form = (-scale, -form) if form.could_extract_minus_sign() else (scale, form)
        root, at_corner = -constant / scale, form.xreplace(self._corner)
        slopes = [coefficient / scale for powers, coefficient in polynomial.terms() if any(powers)]
        known = Span(at_corner if min(slopes) > 0 else -sp.oo, at_corner if max(slopes) < 0 else sp.oo)
        low, high = self._assumed.get(form, known)
        parts = {
            -1: Span(low, min(high, sp.ceiling(root) - 1)),
            0: Span(max(low, sp.ceiling(root)), min(high, sp.floor(root))),
            1: Span(max(low, sp.floor(root) + 1), high),
        }
        possible = {sign: part for sign, part in parts.items() if part.low <= part.high}
        if len(possible) > 1:
            raise _Fork(form, list(possible.values()))
        return int(sp.sign(scale)) * next(iter(possible))

    def _sign_by_spans(self, value: sp.Expr, may_fork: bool) -> int:
        def sign_for(steps: Any) -> int:
            box = {v: Span(self._corner[v], self._corner[v] + (steps - 1) * self._strides[v]) for v in self._strides}
            low, high = span(value, box)
            return 1 if low > 0 else -1 if high < 0 else 0

        if sign := sign_for(sp.oo):
            return sign
        if may_fork or value.free_symbols != _variables_in(value) or sign_for(MAX_VALUE):
            raise Unsettled(f"the sign of {shown(value)} is not known for all states")
        steps = 1
        while sign_for(2 * steps):
            steps *= 2
        self.lengths = _shorter(self.lengths, dict.fromkeys(_variables_in(value), steps))
        return _sign_of_constant(as_sympy(at_point(value, self._corner)))


def _near_roots(polynomial: sp.Poly) -> list[sp.Rational]:
    """For each real root, a number that is at most 1/2 below it."""
    return [low for (low, _), _ in polynomial.intervals(eps=sp.S.Half)]


def _sign_of_constant(value: sp.Expr) -> int:
    if value.is_Rational:
        return (value.p > 0) - (value.p < 0)
    sign = sign_of(value)
    if sign not in (-1, 0, 1) or (value.free_symbols and not (value.is_positive or value.is_negative)):
        raise Unsettled(f"the sign of {shown(value)} is not known")
    return int(sign)
