"""Formulas for a chain with few enough states to list. They are rational in its rates."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from math import factorial, lcm
from typing import Any

import numpy as np
import sympy as sp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import tidy
from symqueue.symbolic.core.errors import NoMethodError, PrecisionError, UndefinedError, shown
from symqueue.symbolic.core.exact_values import Exact
from symqueue.symbolic.models.chain.formulas.elimination import Row, solve
from symqueue.symbolic.models.chain.formulas.ring import Element, Ring, without_common_factor
from symqueue.symbolic.models.chain.formulas.signs import Signs
from symqueue.symbolic.models.chain.states import StateSpace, TooLarge
from symqueue.symbolic.models.chain.states.finite import finite_space
from symqueue.symbolic.models.chain.tabulating import as_sympy
from symqueue.symbolic.models.chain.variables import variables_in

MAX_STATES = 3000
MAX_TRANSIENT_STATES = 12

_MOST_OPERATIONS_TIDIED = 300

Weights = dict[int, Element]


class NotListable(NoMethodError):
    """The states are endless, or depend on a symbol."""


def require_numbers(chain: Any, within: Boolean = sp.true) -> None:
    """Only the rates may hold symbols."""
    ranges, moves, start = chain.args
    layout = sp.Tuple(ranges, start, within, *(part for move in moves for part in move.args[1:]))
    if symbols := layout.free_symbols - variables_in(layout):
        raise NotListable(f"no formula is known for this measure without a number for {shown(min(symbols, key=str))}")


def listing(chain: Any, within: Boolean = sp.true, limit: int = MAX_STATES) -> StateSpace:
    """All the states that can be reached while the condition holds."""
    require_numbers(chain, within)
    with suppress(TooLarge):
        if (space := finite_space(chain, within, limit)) is None:
            raise NotListable(
                f"no formula is known for this measure of a chain with endless states, or over {limit}; use evaluate"
            )
        if space.size <= limit:
            return space
    raise PrecisionError(f"the chain is too large for a formula: it has over {limit} states; use evaluate")


def rates_of(space: StateSpace) -> list[tuple[int, int, sp.Expr]]:
    """The source, the target and the rate of each transition."""
    found: list[tuple[int, int, sp.Expr]] = []
    for move in space.transitions:
        values = [move.factor * as_sympy(value) for value in move.shape.values]
        rates = [values[at] for at in move.shape.index]
        found += zip(move.sources.tolist(), move.targets.tolist(), rates, strict=True)
    return found


class Listed:
    """The rates out of each state, and a rate of discount, all times a scale that makes them whole in that state."""

    def __init__(self, chain: Any, space: StateSpace, discount: sp.Expr = sp.S.Zero) -> None:
        transitions = rates_of(space)
        rates = list(dict.fromkeys(rate for _, _, rate in transitions))
        signs = Signs.of_rates(
            move for move, used in zip(chain.moves, space.transitions, strict=True) if len(used.sources)
        )
        for rate in (rate for rate in rates if rate.free_symbols):
            signs.require_rate(rate)
        self.space, self.conditions, self.ring = space, signs.conditions, Ring([*rates, discount])
        fractions = {rate: self.ring.fraction(rate) for rate in (*rates, discount)}
        exits: list[list[tuple[int, sp.Expr]]] = [[(-1, discount)] for _ in range(space.size)]
        for source, target, rate in transitions:
            exits[source].append((target, rate))
        self._scales = [self.ring.common_multiple(fractions[rate][1] for _, rate in row) for row in exits]
        self._exits = [
            [(target, fractions[rate][0] * (scale / fractions[rate][1])) for target, rate in row]
            for row, scale in zip(exits, self._scales, strict=True)
        ]

    def stationary(self) -> Weights:
        """In proportion to the time in each state between two visits to the last."""
        *others, last = self._ordered(self.space.recurrent())
        times, scale = self._times(others, self._flows({last: self.ring.one}))
        return self._unscaled(times | {last: scale})

    def occupation(self, order: int = 1, *, everywhere: bool = False) -> tuple[Weights, Element, Element]:
        """start (θ - Q)^-order, the flow from it to the outside, and their denominator.

        Closed classes count only if it is taken `everywhere`, which needs a discount θ.
        """
        states = self._ordered(everywhere | (self.space.closed_classes < 0))
        weights, times, denominator = {self.space.start: self.ring.one}, Weights(), self.ring.one
        for _ in range(order):
            times, divisor = self._times(states, weights)
            denominator, *values = without_common_factor([denominator * divisor, *times.values()])
            times = dict(zip(times, values, strict=True))
            weights = self._unscaled(times)
        return weights, self._flows(times).get(self.space.size, 0 * denominator), denominator

    def masses(self, function: sp.Expr, weights: Weights) -> dict[sp.Expr, Element]:
        """The weight of each value of a function."""
        values, index = self.space.tabulate(function)
        found: dict[Any, Element] = defaultdict(int)
        for state, weight in weights.items():
            if values[index[state]] is sp.nan:
                raise UndefinedError(f"{shown(function)} has no value in the state {self.space.named(state)}")
            found[values[index[state]]] += weight
        return {as_sympy(value): weight for value, weight in found.items()}

    def average(self, masses: Mapping[sp.Expr, Element], total: Element) -> sp.Expr:
        """Σ value · mass / total. What is not rational in the values stays apart from the rates."""
        parts: dict[sp.Expr, Element] = defaultdict(int)
        terms = [(term, mass) for value, mass in masses.items() for term in sp.Add.make_args(value) if term != 0]
        scale = lcm(*(term.as_coeff_Mul(rational=True)[0].q for term, _ in terms))
        for term, mass in terms:
            number, part = term.as_coeff_Mul(rational=True)
            parts[part] += int(number * scale) * mass
        if len(parts) <= 1:
            return sp.Add(*(part * self.ring.quotient(top, scale * total) for part, top in parts.items()))
        bottom, *tops = without_common_factor([scale * total, *parts.values()])
        above = sp.Add(*(part * self.ring.quotient(top, self.ring.one) for part, top in zip(parts, tops, strict=True)))
        value = above / self.ring.quotient(bottom, self.ring.one)
        return tidy(value) if sp.count_ops(value) <= _MOST_OPERATIONS_TIDIED else value

    def _ordered(self, is_kept: np.ndarray) -> list[int]:
        """Neighbours close together, so that elimination fills in little."""
        space = self.space
        ends = space.sources.astype(np.int32), space.targets.astype(np.int32)
        graph = csr_array((np.ones(len(space.sources)), ends), shape=(space.size + 1,) * 2)[:-1, :-1]
        return [state for state in reverse_cuthill_mckee(graph).tolist() if is_kept[state]]

    def _times(self, states: Sequence[int], inflows: Weights) -> tuple[Weights, Element]:
        """The time in each of these states, over its scale, until they are left; and a denominator."""
        places, zero = {state: place for place, state in enumerate(states)}, 0 * self.ring.one
        rows: list[Row] = [{} for _ in states]
        for state, place in places.items():
            rows[place][place] = sum(rate for _, rate in self._exits[state])
            for target, rate in self._exits[state]:
                if target in places:
                    rows[places[target]][place] = rows[places[target]].get(place, zero) - rate
        times, denominator = solve(rows, [inflows.get(state, zero) for state in states], self.ring.one)
        return dict(zip(states, times, strict=True)), denominator

    def _flows(self, times: Weights) -> Weights:
        flows: Weights = defaultdict(int)
        for state, time in times.items():
            for target, rate in self._exits[state]:
                flows[target] += time * rate
        return flows

    def _unscaled(self, times: Weights) -> Weights:
        return {state: time * self._scales[state] for state, time in times.items()}


@lru_cache(maxsize=8)
def _in_the_long_run(chain: Any, mixes_classes: bool) -> tuple[Listed, Weights]:
    space = listing(chain)
    if not (mixes_classes and space.has_several_classes):
        listed = Listed(chain, space)
        return listed, listed.stationary()
    # The limit is that of the law at an exponential time, as its rate falls to 0.
    theta = sp.Dummy("theta", positive=True)
    listed = Listed(chain, space, theta)
    times, _, _ = listed.occupation(everywhere=True)
    ends = np.flatnonzero(space.closed_classes >= 0).tolist()
    return listed, {state: times[state] % listed.ring.symbols[theta] for state in ends}


def stationary_mean(chain: Any, function: sp.Expr, mixes_classes: bool = False) -> Exact:
    listed, weights = _in_the_long_run(chain, mixes_classes)
    return Exact(listed.average(listed.masses(function, weights), sum(weights.values())), listed.conditions)


def stationary_quantile(chain: Any, function: sp.Expr, p: sp.Expr) -> Exact:
    listed, weights = _in_the_long_run(chain, False)
    masses = listed.masses(function, weights)
    if listed.ring.generators or not all(value.is_Rational for value in (p, *masses)):
        raise NoMethodError("a quantile has an exact value only where the rates, the values and p are rational")
    total, below = int(sum(masses.values())), 0
    for value in sorted(masses):
        below += int(masses[value])
        if sp.Rational(below, total) >= p:
            break
    return Exact(value)


def passage_moment(chain: Any, goal: Boolean, order: int) -> Exact:
    listed = Listed(chain, listing(chain, ~goal))
    if (listed.space.closed_classes >= 0).any():
        return Exact(sp.oo, listed.conditions)
    times, _, denominator = listed.occupation(order)
    return Exact(listed.ring.quotient(factorial(order) * sum(times.values()), denominator), listed.conditions)


def passage_transform(chain: Any, goal: Boolean, theta: sp.Expr) -> Exact:
    """E[exp(-θT); T < ∞], for a θ that is a new symbol or is not negative."""
    listed = Listed(chain, listing(chain, ~goal), theta)
    _, ending, denominator = listed.occupation()
    return Exact(listed.ring.quotient(ending, denominator), listed.conditions)


def transient_transform(chain: Any, within: Boolean, function: sp.Expr, theta: sp.Symbol) -> Exact:
    """The Laplace transform in time of the mean of a function, which counts as 0 once the condition has failed."""
    space = listing(chain, within)
    if space.size > MAX_TRANSIENT_STATES:
        raise PrecisionError(
            f"a formula in time is found for at most {MAX_TRANSIENT_STATES} states, not {space.size}; use evaluate"
        )
    listed = Listed(chain, space, theta)
    times, _, denominator = listed.occupation(everywhere=True)
    return Exact(listed.average(listed.masses(function, times), denominator), listed.conditions)
