"""Prove a proposed stationary law from the balance equations, or find a state in which they fail.

Algebra closes the equations range by range. Independently, the flows are added up in the states that the chain reaches
for some values of its symbols, and only such a state refutes: a range may hold states that cannot be reached.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import prod
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq

from symqueue.derivations.checking import proof
from symqueue.derivations.checking.comparison import Comparer, Comparison, Outcome
from symqueue.derivations.checking.points import charts
from symqueue.derivations.checking.search import Points, given_points
from symqueue.derivations.checking.singularities import is_undefined
from symqueue.derivations.checking.statement import Statement
from symqueue.derivations.checking.trial import Findings
from symqueue.numeric.evaluator.balls import Number, Undecided, as_ball
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import Point, as_substitution, compiled, value_of
from symqueue.symbolic.core.algebra import is_zero
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.conditions import merged
from symqueue.symbolic.core.errors import InputError, PrecisionError, SymqueueError, UndefinedError
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.symbols import as_conditions
from symqueue.symbolic.models.chain.far.field import far_field
from symqueue.symbolic.models.chain.formulas.listed import MAX_STATES, rates_of
from symqueue.symbolic.models.chain.ranges.balance import Balance, Imbalance, Ranges, by_states
from symqueue.symbolic.models.chain.states import explore
from symqueue.symbolic.models.chain.states.finite import finite_space
from symqueue.symbolic.models.chain.variables import variables_in

_BITS = 256
_STATES_TESTED = 1000
_MOST_STATES_TESTED = 30_000
_FARTHEST = 15
_MOST_OPEN_RANGES = 8
_COORDINATES = ((3, 4, 5, 7, 2, 6), (fmpq(1, 2), 2, fmpq(1, 3), 3, fmpq(2, 5), 5), (5, fmpq(3, 7), 4, fmpq(2, 9)))


class Failure(NamedTuple):
    state: dict[sp.Symbol, sp.Expr]
    values: dict[sp.Symbol, sp.Expr]
    flows: Comparison
    """The flow out on the left, and the flow in on the right."""


class BalanceCheck:
    def __init__(self, statement: Statement) -> None:
        node, other = (statement.rhs, statement.lhs) if statement.lhs == 0 else (statement.lhs, statement.rhs)
        if not (isinstance(node, Imbalance) and statement.relation == "==" and other == 0):
            raise InputError("an imbalance is only compared with 0, as in chain.imbalance(weight) == 0")
        self._chain, self._weight = node.subject.args
        # What the weight needs of a variable, as a pmf needs a whole number, is no condition on the parameters.
        variables = {variable.name for variable in self._chain.bounds}
        conditions = tuple(
            c for c in statement.conditions if not variables & {symbol.name for symbol in c.free_symbols}
        )
        self._ranges: Ranges | None = None
        self.obstacle = ""
        """Why algebra has not closed the equations."""
        self.tested = 0
        self._is_nonzero = False
        balances: list[Balance] | None = None
        try:
            self._ranges = Ranges(self._chain, self._weight, conditions)
            balances = self._ranges.balances
            conditions = merged(conditions, self._ranges.outline.conditions)
        except (PrecisionError, InputError) as error:
            self.obstacle = str(error)
            with suppress(PrecisionError):  # for the sources of each state alone
                self._ranges = Ranges(self._chain, sp.S.One, conditions)
        self.statement = replace(statement, conditions=conditions, cancelled=(), sources={})
        self._allows = Comparer(self.statement.only_conditions()).allows
        self._open = None if balances is None else [one for one in balances if not is_zero(one.outflow - one.inflow)]
        self.is_thorough = True
        """Whether each range that algebra has left open was tested."""

    def failure(self, points: Points | None) -> Failure | None:
        if points:
            chosen = [point for _, point in given_points(self.statement, points, Findings(), None)]
        else:
            chosen = list(self._plain_points())
        for point in chosen:
            if found := self._test(point, {}):
                return found
        self.is_thorough = len(self._open or ()) <= _MOST_OPEN_RANGES
        for balance in (self._open or [])[: _MOST_OPEN_RANGES if chosen and not points else 0]:
            tested = self.tested
            if found := self._test_within(balance, chosen[0]):
                return found
            self.is_thorough &= self.tested > tested
        return None

    def is_proved(self) -> bool:
        """After `failure`: a proof needs a state in which the weight has a value other than 0."""
        if not self._is_nonzero:
            self.obstacle = "the weight is 0 in all the states that were tested" if self.tested else self.obstacle
            self.tested = 0
            return False
        if self._open is not None and all(map(self._follows, self._open)):
            return True
        with suppress(PrecisionError):
            self._ranges = None
            listed = by_states(self._chain, self._weight, MAX_STATES)
            return all(is_zero(one.outflow - one.inflow) or self._follows(one) for one in listed)
        return False

    def provisos(self) -> list[str]:
        """After a proof: what else must hold for the weights to be stationary. Listed states leave nothing open."""
        if self._ranges is None:
            return []
        is_doubtful = self._ranges.may_have_negative_rates and not self._has_sound_rates()
        found = {"no rate is negative": is_doubtful, "the chain does not explode": self._ranges.may_explode}
        return [proviso for proviso, is_open in found.items() if is_open]

    def _has_sound_rates(self) -> bool:
        """A chain with numbers is explored, which refuses a negative rate in a state that it reaches."""
        with suppress(PrecisionError):
            return not self._chain.free_symbols and bool(finite_space(self._chain) or far_field(self._chain))
        return False

    def _follows(self, balance: Balance) -> bool:
        """By the conditions on the parameters, and by closed forms."""
        state = ", ".join(f"{variable} = {value}" for variable, value in balance.state.items() if variable != value)
        self.obstacle = f"algebra does not close the equation of the states {f'with {state}' if state else 'inside'}"
        if is_undefined(balance.outflow) or is_undefined(balance.inflow):
            return False
        parts = sp.Tuple(balance.outflow, balance.inflow, *(fact.condition() for fact in balance.region.facts))
        parts = self._ranges.outline.outward(parts) if self._ranges else parts
        outflow, inflow, *facts = parts.xreplace({old: sp.Dummy(integer=True) for old in variables_in(parts)})
        part = Statement(outflow, inflow, "==", merged(self.statement.conditions, as_conditions(facts)))
        return proof.holds_in_every_case(part, deduces=True)

    def _plain_points(self) -> Iterator[Point]:
        """With values that differ, since equal rates hide many faults."""
        atlas = charts(self.statement)
        points = (
            chart.point(tuple(fmpq(row[at % len(row)]) + at // len(row) for at in range(len(chart.centre))))
            for chart in atlas
            for row in _COORDINATES
        )
        return islice(
            (point for point in points if point is not None and self._allows(point)), 3 if self.statement.symbols else 1
        )

    def _test_within(self, balance: Balance, point: Point) -> Failure | None:
        assert self._ranges
        wholes = self._ranges.outline.wholes
        example = balance.region.example([*wholes.values(), *self._chain.bounds], near=1)
        if example is None:
            return None
        point = {**point, **{symbol: fmpq(example[own]) for symbol, own in wholes.items()}}
        state = {variable: int(value.xreplace(example)) for variable, value in balance.state.items()}
        return self._test(point, state) if self._allows(point) else None

    def _test(self, point: Point, wanted: Mapping[sp.Symbol, int]) -> Failure | None:
        """Near the start, and on to the wanted state. The test counts only if it is conclusive there."""
        values = as_substitution(point)
        try:
            chain, weight = (without_conditions(substituted(part, values)) for part in (self._chain, self._weight))
            space = explore(chain, _surroundings(chain, wanted), _MOST_STATES_TESTED)
            states = [tuple(state) for state in space.states.T.tolist()]
            with working(_BITS):
                weights = [_weight_in(weight, dict(zip(chain.bounds, state, strict=True))) for state in states]
                outflows, inflows = [fmpq(0)] * space.size, [fmpq(0)] * (space.size + 1)
                for source, target, rate in rates_of(space):
                    flow = weights[source] * value_of(rate)
                    outflows[source], inflows[target] = outflows[source] + flow, inflows[target] + flow
                gaps = [out - inflows[at] for at, out in enumerate(outflows)]
        except (SymqueueError, Undecided) as error:
            self.obstacle = str(error)
            return None
        is_whole, found = not (space.targets == space.size).any(), set(states)
        doubtful = [at for at, gap in enumerate(gaps) if not as_ball(gap).contains(0)]
        for at in sorted(doubtful, key=lambda at: sum(map(abs, states[at]))):
            if is_whole or self._has_all_sources(states[at], values, found):
                state = {sp.Symbol(v.name): sp.Integer(n) for v, n in zip(chain.bounds, states[at], strict=True)}
                return Failure(state, values, Comparison(Outcome.FAILS, outflows[at], inflows[at], gaps[at]))
        self._is_nonzero |= any(not as_ball(weight).contains(0) for weight in weights)
        aim = tuple(wanted.values())
        is_hit = not aim or (aim in found and self._has_all_sources(aim, values, found))
        if is_whole or (self._ranges and is_hit):
            self.tested += space.size - len(doubtful)
        return None

    def _has_all_sources(self, state: tuple[int, ...], values: Mapping[sp.Symbol, sp.Expr], found: set[Any]) -> bool:
        """Whether no flow into the state can have been missed, by a listing that is cut off."""
        if self._ranges is None:
            return False
        point = dict(zip(self._chain.bounds, state, strict=True))
        point |= {own: int(values[symbol]) for symbol, own in self._ranges.outline.wholes.items()}

        def there(general: Mapping[sp.Symbol, sp.Expr]) -> tuple[int, ...]:
            return tuple(int(value.xreplace(point)) for value in general.values())

        for balance in self._ranges.balances:
            if all(fact.holds_at(point) for fact in balance.region.facts) and there(balance.state) == state:
                return balance.sources is not None and found.issuperset(map(there, balance.sources))
        return False


def _surroundings(chain: Any, wanted: Mapping[sp.Symbol, int]) -> sp.Basic:
    if prod(high - low + 1 for low, high in chain.bounds.values()) <= 3 * _STATES_TESTED:
        return sp.true
    reach = max(min(int(_STATES_TESTED ** (1 / len(chain.bounds))), _FARTHEST), 2)
    ends = {variable: (first, wanted.get(variable, first)) for variable, first in chain.start.items()}
    return sp.And(*(sp.And(v >= min(pair) - reach, v <= max(pair) + reach) for v, pair in ends.items()))


def _weight_in(weight: sp.Expr, state: Mapping[sp.Symbol, int]) -> Number:
    with suppress(UndefinedError, ZeroDivisionError):
        value = compiled(weight)({variable: fmpq(number) for variable, number in state.items()})
        if as_ball(value).is_finite():
            return value
    with suppress(UndefinedError):  # SymPy takes 1/(-1)! for 0
        value = value_of(substituted(weight, {variable: sp.Integer(number) for variable, number in state.items()}))
        if as_ball(value).is_finite():
            return value
    raise UndefinedError(f"the weight has no value in the state {', '.join(f'{v} = {n}' for v, n in state.items())}")
