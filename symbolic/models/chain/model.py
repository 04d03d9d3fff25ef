"""The chain: its variables, its moves and its start, and the laws that it offers."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditioned import carry, conditions_of, without_conditions
from symqueue.symbolic.core.conditions import Requirement, integer, nonnegative
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import listed, real
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.core.symbols import declared_conditions
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.models.chain.laws import PassageTime, Probability, Stationary, Transient, formulas
from symqueue.symbolic.models.chain.move import Move
from symqueue.symbolic.models.chain.ranges.balance import Equations, Imbalance, Proposal, equations
from symqueue.symbolic.models.chain.signed import law_of
from symqueue.symbolic.models.chain.variables import (
    BindsState,
    StateVariable,
    as_condition,
    as_symbol,
    indicator,
    unknown_variable,
    variables_in,
)


class MarkovChain(BindsState, Parametric):
    """A continuous-time Markov chain on whole-number variables.

    `bounds` gives each variable's least and greatest value, which may be `oo`. `moves` is a list of `Move`. The chain
    begins at `start`, by default the lower bounds, and only the states that it can reach from there count.
    """

    def __new__(cls, bounds: Any, moves: Any, start: Any = None) -> Self:
        if isinstance(bounds, sp.Tuple):  # rebuilt from its own arguments, in which the variables are bound
            return cls._build(bounds, moves, start)
        ranges = _ranges(bounds)
        variables = [variable for variable, _, _ in ranges]
        moves = [moves] if isinstance(moves, Move) else listed(moves, "moves")
        for move in moves:
            if not isinstance(move, Move):
                raise InputError(f"each of the moves must be a Move, such as Move(1, {{n: n + 1}}), got {shown(move)}")
            _require_known([*move.changes, *sp.ordered(variables_in(move))], variables)
        return cls._build(ranges, _in_state(sp.Tuple(*moves), ranges), _start(start, ranges))

    @property
    def bounds(self) -> dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]:
        """The least and the greatest value of each variable."""
        return {variable: (low, high) for variable, low, high in self.args[0]}

    @property
    def moves(self) -> tuple[Move, ...]:
        """The kinds of transition."""
        return tuple(self.args[1])

    @property
    def start(self) -> dict[sp.Symbol, sp.Expr]:
        """The state at time 0."""
        return dict(zip(self.bounds, self.args[2], strict=True))

    def stationary(self, function: Any) -> Distribution:
        """The law of a function of the state in the long run."""
        return law_of(Stationary, self, self._function(function))

    def at(self, time: Any, function: Any) -> Distribution:
        """The law of a function of the state at this time after the start. At `oo`, it is where the chain ends up."""
        return law_of(Transient, self, real(time, "the time", infinite=True), self._function(function))

    def time_until(self, condition: Any) -> Distribution:
        """The law of the time from the start until the condition first holds. It may be infinite."""
        return PassageTime(self, self._condition(condition))

    def probability(self, condition: Any) -> sp.Expr:
        """The share of the time in the long run that the condition holds."""
        law = Stationary(self, indicator(self._condition(condition)))
        return self._result(Probability(law))

    def stability_condition(self) -> Boolean:
        """The condition on the symbols under which the chain does not drift off, as `lam < mu`; or true or false."""
        condition, needs = formulas().stability(self)
        return carry(condition, self._needs, needs)

    def balance_equations(self, name: str = "p") -> Equations:
        """A list of `Eq(flow out, flow in)` in the function of this name: one for each state, or each range of states.

        An equation for a range carries that range as its conditions.
        """
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f'the name of the unknown must be a word such as "p", got {shown(name)}')
        return equations(self, sp.Function(name))

    def imbalance(self, weight: Any) -> sp.Expr:
        """How far a function of the state is from meeting the balance equations.

        `check(chain.imbalance(weight), 0)` proves it stationary, up to a factor, or names a state where it fails.
        """
        return self._result(Imbalance(Proposal(self, _in_state(real(weight, "the weight"), self.args[0]))))

    def _function(self, function: Any) -> sp.Expr:
        if isinstance(function, Boolean | bool) and not isinstance(function, sp.Symbol):
            return indicator(self._condition(function))
        is_name = isinstance(function, str) and function.isidentifier()
        return self._of_state(as_symbol(function) if is_name else real(function, "a function of the state"))

    def _condition(self, condition: Any) -> Boolean:
        return self._of_state(as_condition(condition, "the condition"))

    def _of_state(self, expression: sp.Basic) -> sp.Basic:
        bound = _in_state(expression, self.args[0])
        _require_known(variables_in(bound) or sorted(bound.free_symbols, key=str), list(self.bounds))
        return bound

    @cached_property
    def _is_bounded(self) -> bool:
        return all(high is not sp.oo for _, high in self.bounds.values())

    def _requirements(self) -> Iterator[Requirement]:
        for (variable, (low, high)), first in zip(self.bounds.items(), self.args[2], strict=True):
            yield integer(low, f"the lower bound of {variable}")
            if high is not sp.oo:
                yield integer(high, f"the upper bound of {variable}")
                yield Requirement(low <= high, f"the bounds of {variable} are in the wrong order: [{low}, {high}]")
            yield integer(first, f"the start of {variable}")
            inside = sp.And(low <= first, high in (sp.oo, first) or first <= high)
            yield Requirement(inside, f"the start {variable} = {first} lies outside its bounds [{low}, {high}]")
        for move in self.moves:
            if not variables_in(move.rate):
                yield nonnegative(move.rate, "the rate of a move")

    def _printed_arguments(self) -> list[tuple[str, Any]]:
        bounds = {variable: sp.Tuple(*ends) for variable, ends in self.bounds.items()}
        is_default = all(first == bounds[variable][0] for variable, first in self.start.items())
        return [("", bounds), ("", self.args[1]), *([] if is_default else [("start", self.start)])]


def _ranges(bounds: Any) -> sp.Tuple:
    if not isinstance(bounds, Mapping | sp.Dict) or not bounds:
        raise InputError(f"a chain needs the bounds of its variables, such as {{n: [0, 10]}}, got {shown(bounds)}")
    ranges = []
    for key, ends in bounds.items():
        symbol = as_symbol(key)
        pair = listed(ends, f"the bounds of {symbol}")
        if len(pair) != 2 or isinstance(ends, range):
            raise InputError(f"the bounds of {symbol} must be its least and greatest value, got {shown(ends)}")
        low = real(pair[0], f"the lower bound of {symbol}")
        high = real(pair[1], f"the upper bound of {symbol}", infinite=True)
        _require_fitting(symbol, low, high)
        ranges.append(sp.Tuple(StateVariable(symbol.name), low, high))
    names = [variable.name for variable, _, _ in ranges]
    if len(set(names)) < len(names):
        raise InputError(f"two variables of the chain have the same name: {', '.join(names)}")
    for variable, *ends in ranges:
        if any(symbol.name in names for end in ends for symbol in end.free_symbols):
            raise InputError(f"the bounds of {variable} depend on the state; put such a limit in the `when` of a move")
    return sp.Tuple(*ranges)


def _require_fitting(symbol: sp.Symbol, low: sp.Expr, high: sp.Expr) -> None:
    """SymPy has used a symbol's assumptions already: for a positive n, it has turned n > 0 into True."""
    values = [low, *([high] if high.is_finite else []), *([low + 1] if low != high else [])]
    values += [sp.S.Zero] if low.is_negative and not high.is_negative else []
    for value in (value for value in values if value.is_integer is not False):  # such a bound has its own complaint
        if any(condition.xreplace({symbol: value}) is sp.false for condition in declared_conditions(symbol)):
            raise InputError(
                f"the variable {symbol} may be {value}, against the assumptions of its symbol; "
                f'use a plain Symbol("{symbol}")'
            )


def _in_state(expression: Any, ranges: sp.Tuple) -> Any:
    """The expression with the chain's variable for each symbol of the same name."""
    by_name = {variable.name: (variable, low, high) for variable, low, high in ranges}
    renaming = {}
    for symbol in expression.free_symbols:
        if symbol.name in by_name:
            renaming[symbol], *ends = by_name[symbol.name]
            _require_fitting(symbol, *ends)
    # What a part needs in some state, as a pmf needs a whole number, is no condition on the symbols outside.
    outer = [part for part in conditions_of(expression) if not part.free_symbols & renaming.keys()]
    return carry(without_conditions(expression).xreplace(renaming), outer)


def _require_known(symbols: Any, variables: list[sp.Symbol]) -> None:
    names = {variable.name for variable in variables}
    for symbol in symbols:
        if symbol.name not in names:
            raise unknown_variable(symbol.name, variables)


def _start(start: Any, ranges: sp.Tuple) -> sp.Tuple:
    if start is not None and not isinstance(start, Mapping | sp.Dict):
        raise InputError(f"start must give values to variables, such as {{n: 0}}, got {shown(start)}")
    given = {as_symbol(key): real(value, f"the start of {key}") for key, value in (start or {}).items()}
    _require_known(given, [variable for variable, _, _ in ranges])
    by_name = {symbol.name: value for symbol, value in given.items()}
    state = sp.Tuple(*(by_name.get(variable.name, low) for variable, low, _ in ranges))
    if variables_in(_in_state(state, ranges)):
        raise InputError(f"the start must not depend on the state, got {shown(start)}")
    return state
