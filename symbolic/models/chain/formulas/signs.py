"""What a formula takes to be positive, and what follows from that. A rate of 0 would change the chain's states."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import factors, is_zero
from symqueue.symbolic.core.calculus.known import Known
from symqueue.symbolic.core.conditions import Conditions
from symqueue.symbolic.core.constant import guarded
from symqueue.symbolic.core.errors import InputError, NoMethodError, shown
from symqueue.symbolic.models.chain.move import Move
from symqueue.symbolic.models.chain.ranges.regions import Region, as_fact
from symqueue.symbolic.models.chain.variables import variables_in


@dataclass(frozen=True)
class _ForSeries(Known):
    """Only convergence is assumed. The rules also ask for signs just to choose a form, and those are no conditions."""

    assuming: Known = field(kw_only=True)

    def is_inside_unit_circle(self, expression: sp.Expr) -> bool:
        return self.assuming(1 - expression, ">") and (self(expression, ">") or self.assuming(1 + expression, ">"))


class Signs:
    def __init__(self, positive: Iterable[sp.Expr] = ()) -> None:
        self.positive = list(positive)
        """What has been assumed, in that order."""

    @classmethod
    def of_rates(cls, moves: Iterable[Move]) -> Self:
        """Each factor of a rate that is the same in all states, and each symbol that is not whole in the others."""
        signs, wanted = cls(), set()
        for move in moves:
            factor, shape = move.rate.as_independent(*variables_in(move.rate), as_Add=False)
            parts = [part.base if part.is_Pow and part.exp.is_Rational else part for part in sp.Mul.make_args(factor)]
            is_turned = any(part.is_negative for part in parts)  # as in -(p - 1) λ
            wanted |= {part for part in parts if part.is_Symbol or not is_turned}
            wanted |= shape.free_symbols
        for part in sp.ordered(wanted):
            if any(not symbol.is_integer for symbol in part.free_symbols) and signs.sign(part) is None:
                signs.positive.append(part)
        return signs

    @property
    def conditions(self) -> Conditions:
        """Without those that are weaker than another by a constant."""
        least: dict[sp.Expr, sp.Expr] = {}
        for constant, rest in (part.as_coeff_Add() for part in self.positive):
            least[rest] = min(constant, least.get(rest, constant))
        return tuple(is_positive(rest + constant) for rest, constant in least.items())

    def require_rate(self, rate: sp.Expr, region: Region | None = None) -> None:
        """Assume that the rate of a move that happens is positive, unless that is settled."""
        sign = self.sign(rate, region)
        if sign == -1 or rate.has(sp.nan, sp.zoo):
            raise InputError(f"the chain can reach a state with the negative or undefined rate {shown(rate)}")
        if sign is None and variables_in(rate):
            raise NoMethodError(f"the rate {shown(rate)} is not known to be positive in every state")
        if sign is None:
            self.assume(rate, region)

    def assume(self, expression: sp.Expr, region: Region | None = None) -> None:
        sign, doubtful = self.in_doubt(expression, region)
        self.positive.append(sign * sp.Mul(*doubtful))

    def sign(self, expression: sp.Expr, region: Region | None = None) -> int | None:
        """None unless it is the same everywhere."""
        if (plain := self._plain_sign(expression, region or Region())) is not None:
            return plain
        sign, doubtful = self.in_doubt(expression, region)
        return self._plain_sign(sign * sp.Mul(*doubtful), region or Region())

    def in_doubt(self, expression: sp.Expr, region: Region | None = None) -> tuple[int, list[sp.Expr]]:
        """The factors whose sign is open, and the sign of all the others."""
        content, parts = factors(expression)
        sign, doubtful = int(sp.sign(content)), []
        for factor, count in parts:
            known = self._plain_sign(factor, region or Region())
            sign *= 1 if known is None else known ** abs(count)
            doubtful += [factor ** abs(count)] if known is None else []
        return sign, doubtful

    def known(self, region: Region, *, assumes: bool = False) -> Known:
        """For sums and products. A series `assumes` what it needs to converge."""

        def decides(expression: sp.Expr, relation: str, *, is_needed: bool = False) -> bool:
            if relation == "!=":  # where it is 0 the formula reads 0/0, and is asked for again
                return not is_zero(expression)
            if relation == ">=" and as_fact(expression):
                return region.implies(expression)
            sign = self.sign(expression, region)
            if sign is None and assumes and relation == ">" and expression.free_symbols:
                if as_fact(expression) and expression.free_symbols <= region.symbols:
                    return not region.decides(-expression)  # as for the start of a tail: a case, and no condition
                if is_needed:
                    self.assume(expression, region)
                return is_needed
            if sign is None and relation == ">=":
                return any(form.is_nonnegative for form in self._with_signs(expression, region))
            return sign == 1 or (sign == 0 and relation == ">=")

        return _ForSeries(decides, assuming=Known(partial(decides, is_needed=True))) if assumes else Known(decides)

    def _plain_sign(self, part: sp.Expr, region: Region) -> int | None:
        if part.is_Rational:
            return int(sp.sign(part))
        for side in (1, -1):
            if (fact := as_fact(-side * part)) and region.implies(fact.negated()):
                return side
            if any(sp.expand_mul(side * part - known) == 0 for known in self.positive):
                return side
        forms = self._with_signs(part, region)
        return next((1 if form.is_positive else -1 for form in forms if form.is_positive or form.is_negative), None)

    def _with_signs(self, part: sp.Expr, region: Region) -> Iterator[sp.Expr]:
        """Forms from which SymPy may read the sign: each whole symbol is a lower bound of its own, and more."""
        state = variables_in(part)
        shifts = [{n: floor + _more()} for n in state for floor in _floors(n, region)]
        wholes = [symbol for symbol in sp.ordered(part.free_symbols) if symbol.is_integer and not state]
        above = [{x: floor + _more()} for x in wholes for floor in _floors(x, region) if not floor.is_Integer]
        for form in (part.xreplace(shift) for shift in shifts or [{}, *above]):
            values = {symbol: sp.Dummy(positive=True) for symbol in form.free_symbols if symbol in self.positive}
            for symbol in (symbol for symbol in form.free_symbols if symbol.is_integer):
                floors = [floor for floor in _floors(symbol, region) if floor.is_Integer]
                floors += [floor for floor in (0, 1) if region.implies(symbol - floor)]
                values |= {symbol: max(floors) + _more()} if floors else {}
            yield guarded(sp.expand_mul(form.xreplace(values)))


def _floors(symbol: sp.Symbol, region: Region) -> list[sp.Expr]:
    return [symbol - fact.gap for fact in region.facts if fact.slope(symbol) == 1]


def _more() -> sp.Symbol:
    return sp.Dummy(integer=True, nonnegative=True)


def is_positive(expression: sp.Expr) -> Boolean:
    """As λ < μ, and not as μ - λ > 0."""
    terms = sp.Add.make_args(expression)
    lesser = -sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
    greater = expression + lesser
    return sp.Gt(greater, lesser, evaluate=False) if lesser.is_number else sp.Lt(lesser, greater, evaluate=False)
