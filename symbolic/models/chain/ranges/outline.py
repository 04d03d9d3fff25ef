"""A chain whose states are not listed but reasoned about, so that its bounds and thresholds may be symbols."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.relational import Relational

from symqueue.symbolic.core.conditions import Conditions, merged
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.models.chain.move import Move
from symqueue.symbolic.models.chain.ranges.regions import Region, as_fact
from symqueue.symbolic.models.chain.variables import BindsState, variables_in

State = Mapping[sp.Symbol, sp.Expr]


class Step(NamedTuple):
    rate: sp.Expr
    reached: State


class _Whole(sp.Dummy):
    """In a message it reads as the user's symbol."""

    def _sympystr(self, printer: Any) -> str:
        return self.name


class Outline:
    """Each parameter that the chain or a question compares with the state becomes a whole symbol of its own."""

    def __init__(self, chain: Any, *questions: sp.Basic) -> None:
        ranges, moves, start = chain.args
        if sp.Tuple(*chain.args, *questions).has(BindsState):
            raise NoMethodError("no formula is known where a chain holds the measure of another; put its formula there")
        shifts = sp.Tuple(*(new for move in moves for new in move.changes.values()))
        thresholds = _parameters_in(*switches_in(moves)) - sp.Tuple(ranges, start).free_symbols
        declared = {symbol for symbol in sp.Tuple(chain, *questions).free_symbols if symbol.is_integer}
        wholes = thresholds | _parameters_in(ranges, start, shifts, *declared, *switches_in(sp.Tuple(*questions)))
        self.wholes = {symbol: _Whole(symbol.name, integer=True) for symbol in sp.ordered(wholes)}
        self.bounds = {variable: (self.inward(low), self.inward(high)) for variable, low, high in ranges}
        self.start: State = dict(zip(self.bounds, self.inward(start), strict=True))
        self.moves: list[Move] = [self.inward(move) for move in moves]
        least = dict.fromkeys(thresholds, 0)
        servers = {part for move in moves for node in move.rate.atoms(sp.Min) for part in node.args}
        least |= dict.fromkeys(servers & _parameters_in(*switches_in(moves)), 1)
        self.conditions: Conditions = merged(
            (sp.Contains(symbol, sp.S.Integers) for symbol in self.wholes if not symbol.is_integer),
            (symbol >= least[symbol] for symbol in sp.ordered(least) if (symbol >= least[symbol]) is not sp.true),
        )
        least |= {symbol: 0 for symbol in wholes if symbol.is_nonnegative and symbol not in least}
        least |= {symbol: 1 for symbol in wholes if symbol.is_positive}
        floors = (self.wholes[symbol] - value for symbol, value in least.items())
        self.region = Region().where(*floors, *self.within_bounds(self.start))
        """The values that the whole parameters may have."""

    def inward(self, expression: Any) -> Any:
        return expression.xreplace(self.wholes)

    def outward(self, expression: Any) -> Any:
        return expression.xreplace({own: symbol for symbol, own in self.wholes.items()})

    def within_bounds(self, state: State) -> Iterator[sp.Expr]:
        """The gaps that must not be negative."""
        for variable, value in state.items():
            low, high = self.bounds[variable]
            yield from [value - low] if high is sp.oo else [value - low, high - value]

    def step(self, region: Region, move: Move, state: State) -> Step | None:
        """What the move does in this state, or None if it does not happen there."""
        if not region.holds(move.when.xreplace(state)):
            return None
        changed = {old: region.resolved(new.xreplace(state)) for old, new in move.changes.items()}
        if not region.decides_all(self.within_bounds(changed)):
            return None
        if region.decides_all(side * (new - state[old]) for old, new in changed.items() for side in (1, -1)):
            return None
        rate = region.resolved(move.rate.xreplace(state))
        if any(as_fact(factor) and region.decides_all([factor, -factor]) for factor in _factors_above(rate)):
            return None
        return Step(rate, {**state, **changed})


def switches_in(expression: sp.Basic) -> list[sp.Expr]:
    """The gaps, linear but for cases within them, at whose zeros a condition or a function of the state changes."""
    nodes = expression.atoms(Relational, sp.Min, sp.Max, sp.KroneckerDelta)
    gaps = {first - second for node in nodes for first, second in combinations(node.args, 2)}
    gaps |= {node.args[0] for node in expression.atoms(sp.Abs)}
    for factor in (factor for move in expression.atoms(Move) for factor in _factors_above(move.rate)):
        if any(factor.coeff(variable).is_negative for variable in variables_in(factor)):  # as in (M - n) λ
            gaps.add(factor)
    return list(sp.ordered(gap for gap in gaps if variables_in(gap) and _is_piecewise_linear(gap)))


def has_symbolic_threshold(*expressions: sp.Basic) -> bool:
    return bool(_parameters_in(*switches_in(sp.Tuple(*expressions))))


def _is_piecewise_linear(gap: sp.Expr) -> bool:
    return not gap.has(sp.Pow) and all(len(part.args) == 2 and part.args[0].is_Rational for part in gap.atoms(sp.Mul))


def _factors_above(rate: sp.Expr) -> list[sp.Expr]:
    return [base for base, count in (part.as_base_exp() for part in sp.Mul.make_args(rate)) if count.is_positive]


def _parameters_in(*expressions: sp.Basic) -> set[sp.Symbol]:
    everything = sp.Tuple(*expressions)
    return everything.free_symbols - variables_in(everything)
