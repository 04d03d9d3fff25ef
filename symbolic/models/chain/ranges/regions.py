"""Sets of whole numbers that linear inequalities describe, and work that is done once for each case that it meets.

A `Region` answers a question if its facts settle it, and raises `Split` otherwise. `cases` then does the work again on
both sides. Emptiness is shown by Fourier-Motzkin elimination, which may miss an empty set but never invents one.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import gcd, lcm
from typing import NamedTuple, Self, TypeVar

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, BooleanAtom

from symqueue.symbolic.core.constant import decided
from symqueue.symbolic.core.errors import NoMethodError, shown
from symqueue.symbolic.core.growth import built

MAX_CASES = 1000

_MOST_FACTS = 500
_SWITCHES = (sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.KroneckerDelta)

Result = TypeVar("Result")


class Fact(NamedTuple):
    """constant + Σ coefficient · symbol >= 0, for symbols that are whole."""

    terms: frozenset[tuple[sp.Symbol, int]]
    constant: int

    @classmethod
    def reduced(cls, terms: Mapping[sp.Symbol, int], constant: int) -> Self:
        divisor = gcd(*terms.values()) or 1
        return cls(frozenset((symbol, c // divisor) for symbol, c in terms.items() if c), constant // divisor)

    @property
    def gap(self) -> sp.Expr:
        return sp.Add(self.constant, *(c * symbol for symbol, c in self.terms))

    def slope(self, symbol: sp.Symbol) -> int:
        return dict(self.terms).get(symbol, 0)

    def negated(self) -> "Fact":
        return Fact(frozenset((symbol, -c) for symbol, c in self.terms), -self.constant - 1)

    def holds_at(self, point: Mapping[sp.Symbol, int]) -> bool:
        return self.constant + sum(c * point[symbol] for symbol, c in self.terms) >= 0

    def condition(self, relation: type = sp.Ge) -> Boolean:
        """As a reader wants it: the chain's variables on the left, and no minus sign before them."""
        subjects = [c * symbol for symbol, c in self.terms if not symbol.is_Dummy]
        left = sp.Add(*(subjects or [c * symbol for symbol, c in self.terms if c > 0] or [self.gap - self.constant]))
        right = left - self.gap
        return relation(-right, -left).reversed if left.could_extract_minus_sign() else relation(left, right)


@lru_cache(maxsize=20_000)
def as_fact(gap: sp.Expr) -> Fact | None:
    """That the gap is not negative. None unless it is linear in whole symbols."""
    terms = dict(sp.expand_mul(gap).as_coefficients_dict())
    if not all(c.is_Rational and (part == 1 or (part.is_Symbol and part.is_integer)) for part, c in terms.items()):
        return None
    scale = lcm(*(c.q for c in terms.values()))
    constant = terms.pop(sp.S.One, 0)
    return Fact.reduced({symbol: int(c * scale) for symbol, c in terms.items()}, int(constant * scale))


def fact_of(gap: sp.Expr | int | Fact) -> Fact:
    fact = gap if isinstance(gap, Fact) else as_fact(sp.S(gap))
    if fact is None:
        raise NoMethodError(f"cases are told apart only by what is linear in whole numbers, not by {shown(gap)}")
    return fact


class Split(Exception):
    """This fact holds in one part of the region and fails in another."""

    def __init__(self, fact: Fact) -> None:
        self.fact = fact


@dataclass(frozen=True)
class Region:
    """Where a method takes a gap, it means gap >= 0. An infinite one is never in doubt."""

    facts: frozenset[Fact] = frozenset()

    def where(self, *gaps: sp.Expr | Fact) -> "Region":
        facts = (fact_of(gap) for gap in gaps if gap is not sp.oo)
        return Region(self.facts | {fact for fact in facts if fact.terms or fact.constant < 0})

    @property
    def is_empty(self) -> bool:
        return _clash(self.facts)

    @property
    def symbols(self) -> set[sp.Symbol]:
        return {symbol for fact in self.facts for symbol, _ in fact.terms}

    def implies(self, gap: sp.Expr | Fact) -> bool:
        if gap is sp.oo or gap is -sp.oo:
            return gap is sp.oo
        fact = fact_of(gap)
        return fact in self.facts or _clash(_linked(self.facts, fact.negated())) if fact.terms else fact.constant >= 0

    def decides(self, gap: sp.Expr | Fact) -> bool:
        if self.implies(gap):
            return True
        if gap is -sp.oo or self.implies(fact_of(gap).negated()):
            return False
        raise Split(fact_of(gap))

    def decides_all(self, gaps: Iterable[sp.Expr | Fact]) -> bool:
        return _unless_one_is(False, self.decides, gaps)

    def holds(self, condition: Boolean) -> bool:
        if isinstance(condition, sp.And | sp.Or):
            return _unless_one_is(isinstance(condition, sp.Or), self.holds, sp.ordered(condition.args))
        if isinstance(condition, sp.Not):
            return not self.holds(condition.args[0])
        if isinstance(condition, sp.ITE | sp.Xor | sp.Implies | sp.Equivalent):
            return self.holds(condition.to_nnf(simplify=False))
        if isinstance(condition := decided(condition), BooleanAtom):
            return bool(condition)
        if not isinstance(condition, Relational):
            raise NoMethodError(f"cases are not told apart by {shown(condition)}")
        gap = self.resolved(condition.lhs - condition.rhs)
        if condition.rel_op in ("==", "!="):
            return self.decides_all([gap, -gap]) == (condition.rel_op == "==")
        return self.decides(gap if condition.rel_op in (">=", "<") else -gap) == ("=" in condition.rel_op)

    def resolved(self, node: sp.Expr) -> sp.Expr:
        """The formula that holds throughout, with no case that depends on a whole symbol."""
        if not node.has(*_SWITCHES) or not any(symbol.is_integer for symbol in node.free_symbols):
            return node
        if isinstance(node, sp.Piecewise):
            return next((self.resolved(value) for value, test in node.args if self.holds(test)), sp.nan)
        if not isinstance(node, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Min | sp.Max):
            return node
        parts = [self.resolved(part) for part in node.args]
        if isinstance(node, sp.Abs):
            return self._extreme(sp.Max, parts[0], -parts[0])
        if isinstance(node, sp.KroneckerDelta):
            return sp.Integer(self.holds(sp.Eq(*parts[:2])))
        return self._extreme(node.func, *parts) if isinstance(node, sp.Min | sp.Max) else built(node.func, *parts)

    def _extreme(self, kind: type, *parts: sp.Expr) -> sp.Expr:
        # A tie goes with the lower states, so that the rate min(n, s) changes its formula after s.
        chosen, *others = sorted(parts, key=lambda part: all(symbol.is_Dummy for symbol in part.free_symbols))
        for other in others:
            is_less = not self.implies(chosen - other) and self.decides(other - chosen)
            chosen = chosen if is_less == (kind is sp.Min) else other
        return chosen

    def pinned(self) -> dict[sp.Symbol, sp.Expr]:
        """The symbols that the others determine; a chain's variables rather than its parameters."""
        values: dict[sp.Symbol, sp.Expr] = {}
        for gap in sp.ordered(fact.gap for fact in self.facts if self.implies(-fact.gap)):
            gap = sp.expand_mul(gap.xreplace(values))
            units = [symbol for symbol in sp.ordered(gap.free_symbols) if abs(gap.coeff(symbol)) == 1]
            if units:
                symbol = max(reversed(units), key=lambda unit: not unit.is_Dummy)
                root = {symbol: symbol - gap / gap.coeff(symbol)}
                values = {old: value.xreplace(root) for old, value in values.items()} | root
        return values

    def conditions(self, given: "Region") -> list[Boolean]:
        """As few as say what this region adds to the given one."""
        kept = set(self.facts - given.facts)
        for fact in sorted(kept, key=lambda fact: (-len(fact.terms), str(fact.gap))):
            if Region(given.facts | kept - {fact}).implies(fact):
                kept.remove(fact)
        found = {fact.condition(sp.Eq).canonical if self.implies(-fact.gap) else fact.condition() for fact in kept}
        return list(sp.ordered(found))

    def example(self, symbols: Iterable[sp.Symbol], near: int = 0, reach: int = 10_000) -> dict[sp.Symbol, int] | None:
        """A point whose coordinates are, one after another, as near to a number as they can be."""
        region, point = self, {}
        for symbol in symbols:
            rises = region.implies(symbol - near)
            side, low, high = 1 if rises or not region.implies(near - symbol) else -1, 0, reach
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if region.implies(side * (symbol - near) - middle - 1) else (low, middle)
            point[symbol] = near + side * low
            region = region.where(symbol - point[symbol], point[symbol] - symbol)
        return None if region.is_empty else point


def cases(region: Region, work: Callable[[Region], Result]) -> list[tuple[Region, Result]]:
    """Parts that cover the region, in each of which the work meets no question that is open."""
    pending, done = [region], []
    while pending:
        if (part := pending.pop()).is_empty:
            continue
        try:
            done.append((part, work(part)))
        except Split as split:
            pending += [part.where(split.fact), part.where(split.fact.negated())]
        if len(done) + len(pending) > MAX_CASES:
            raise NoMethodError(f"there are more than {MAX_CASES} cases to tell apart")
    return done


def stretches(
    region: Region, index: sp.Symbol, first: sp.Expr, stop: sp.Expr, work: Callable[[Region], Result]
) -> list[tuple[sp.Expr, sp.Expr, Result]]:
    """The same along first <= index < stop, in order. A stretch may be empty for some values of the other symbols."""
    inside = region.where(index - first, sp.oo if stop is sp.oo else stop - 1 - index)
    if inside.is_empty:
        return []
    try:
        return [(first, stop, work(inside))]
    except Split as split:
        slope, gap = split.fact.slope(index), split.fact.gap
        if not slope:
            raise
    cut = index - gap if slope > 0 else index + gap + 1
    if abs(slope) > 1 or not region.decides_all([cut - first, sp.oo if stop is sp.oo else stop - cut]):
        raise NoMethodError(f"the place where {shown(gap)} changes its sign is not a whole number")
    return [*stretches(region, index, first, cut, work), *stretches(region, index, cut, stop, work)]


def _unless_one_is(decisive: bool, test: Callable[..., bool], parts: Iterable[object]) -> bool:
    """An `all` or an `any` that splits only if no part settles it."""
    doubts = []
    for part in parts:
        try:
            if test(part) == decisive:
                return decisive
        except Split as split:
            doubts.append(split)
    if doubts:
        raise doubts[0]
    return not decisive


def _linked(facts: frozenset[Fact], first: Fact) -> frozenset[Fact]:
    """The fact, and those that share symbols with it, at first or at second hand."""
    found, symbols = {first}, set(dict(first.terms))
    while new := {fact for fact in facts - found if not symbols.isdisjoint(dict(fact.terms))}:
        found |= new
        symbols.update(symbol for fact in new for symbol, _ in fact.terms)
    return frozenset(found)


@lru_cache(maxsize=20_000)
def _clash(facts: frozenset[Fact]) -> bool:
    strongest: dict[frozenset[tuple[sp.Symbol, int]], int] = {}
    for terms, constant in facts:
        strongest[terms] = min(constant, strongest.get(terms, constant))
    if strongest.pop(frozenset(), 0) < 0:
        return True
    rows = [(dict(terms), constant) for terms, constant in strongest.items()]
    if not rows or len(rows) > _MOST_FACTS:
        return False
    symbols = [symbol for terms, _ in rows for symbol in terms]
    gone = min(set(symbols), key=lambda symbol: (symbols.count(symbol), symbol.name))
    left = {Fact.reduced(*row) for row in rows if gone not in row[0]}
    for lower, low in (row for row in rows if row[0].get(gone, 0) > 0):
        for upper, high in (row for row in rows if row[0].get(gone, 0) < 0):
            a, b = -upper[gone], lower[gone]
            added = {symbol: a * lower.get(symbol, 0) + b * upper.get(symbol, 0) for symbol in lower | upper}
            left.add(Fact.reduced(added, a * low + b * high))
    return _clash(frozenset(left))
