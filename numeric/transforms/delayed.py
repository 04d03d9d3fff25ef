"""Sums of delayed transforms, sum over a of exp(-a theta) f_a, cut off past a horizon.

Atoms and kinks of a law sit at the delays a, and each f_a belongs to a smooth function.
A term delayed beyond x adds nothing at x, so the cut costs no accuracy.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from math import lcm
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq, fmpz

from symqueue.numeric.evaluator.balls import Number
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.transforms.algebra import Algebra, Known, newton_step, symbols_in
from symqueue.numeric.transforms.laurent import NoExpansion, repeated_product
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated, Root
from symqueue.numeric.transforms.unfolding import Unfolded

MOST_DELAYS = 5000
_LATTICE_BITS = 4096


class TooMuchWork(Exception):
    """The expansion would pass its limit of work."""


class Lattice:
    """Delays as whole multiples ("ticks") of one unit; irrational ones to within a proved slack."""

    def __init__(self, delays: Sequence[fmpq | arb]) -> None:
        if all(isinstance(delay, fmpq) for delay in delays):
            self.unit = fmpq(1, lcm(*(int(fmpq(delay).q) for delay in delays)))
            self.ticks = [int((fmpq(delay) / self.unit).p) for delay in delays]
            self.slack = None
            return
        balls = [arb(delay) for delay in delays]
        self.unit = min(ball.mid() for ball in balls).fmpq() / fmpz(2) ** ctx.prec
        self.ticks = [int((ball.mid().fmpq() / self.unit).floor()) for ball in balls]
        self.slack = arb(1)
        for ball, ticks in zip(balls, self.ticks, strict=True):
            self.slack = self.slack.union(ball / (ticks * self.unit))

    @staticmethod
    @lru_cache(maxsize=64)
    def of(formula: Unfolded) -> Lattice:
        """One with the same ticks at every precision."""
        with working(_LATTICE_BITS):
            return Lattice([real_of(delay) for _, delay in formula.delays])

    def position(self, ticks: int) -> fmpq | arb:
        exact = ticks * self.unit
        return exact if self.slack is None or not ticks else exact * self.slack

    def last_tick(self, x: fmpq | arb) -> int:
        """The last tick that may lie at or before x."""
        if self.slack is not None or not isinstance(x, fmpq):
            x = (arb(x) / (1 if self.slack is None else self.slack)).upper().fmpq()
        return int((x / self.unit).floor())


class Budget:
    """A limit on work, in units of about a microsecond, that does not depend on the machine."""

    def __init__(self, allowed: float) -> None:
        self.left = allowed

    def spend(self, pairs: float, first: Collection[Any] = (), second: Collection[Any] = ()) -> None:
        """Charge for `pairs` products, each of one of the first and one of the second coefficients."""
        self.left -= pairs * cost_of_product(_mean_length(first), _mean_length(second))
        if self.left < 0:
            raise TooMuchWork


def cost_of_product(*lengths: float) -> float:
    return 3 + max(lengths) * min(*lengths, 24) * (1 + ctx.prec / 256) / 8


def _mean_length(terms: Collection[Any]) -> float:
    return sum(getattr(term, "count", 1) for term in terms) / max(len(terms), 1)


class Delayed:
    """`terms` maps a delay, in ticks, to a series or a number. Delays past `horizon` are dropped."""

    __slots__ = ("budget", "horizon", "terms")

    def __init__(self, terms: dict[int, Any], horizon: int, budget: Budget) -> None:
        self.terms = {ticks: term for ticks, term in terms.items() if ticks <= horizon}
        self.horizon = horizon
        self.budget = budget
        if len(self.terms) > MOST_DELAYS:
            raise TooMuchWork

    def __add__(self, other: Delayed) -> Delayed:
        total = dict(self.terms)
        for ticks, term in other.terms.items():
            _accumulate(total, ticks, term)
        return Delayed(total, self.horizon, self.budget)

    def __mul__(self, other: Any) -> Delayed:
        if not isinstance(other, Delayed):
            return Delayed({a: f * other for a, f in self.terms.items()}, self.horizon, self.budget)
        pairs = [(a, b) for a in self.terms for b in other.terms if a + b <= self.horizon]
        self.budget.spend(len(pairs), self.terms.values(), other.terms.values())
        product: dict[int, Any] = {}
        for a, b in pairs:
            _accumulate(product, a + b, self.terms[a] * other.terms[b])
        return Delayed(product, self.horizon, self.budget)

    def __pow__(self, exponent: int | fmpq | arb) -> Delayed:
        if isinstance(exponent, int) and exponent > 0:
            return repeated_product(self, exponent)
        if 0 not in self.terms:
            raise NoExpansion("it divides by a delay")
        head = self.terms[0] ** exponent
        if len(self.terms) == 1:
            return Delayed({0: head}, self.horizon, self.budget)
        inverse = head if exponent == -1 else self.terms[0] ** -1
        steps = {b: term * inverse for b, term in self.terms.items() if b}
        return self._recur(head, steps, lambda a, b: (exponent + 1) * fmpq(b, a) - 1)

    def exp_from(self, head: Any) -> Delayed:
        """The exponential, given that of the undelayed term."""
        steps = {b: term for b, term in self.terms.items() if b}
        return self._recur(head, steps, lambda a, b: fmpq(b, a))

    def _recur(self, head: Any, steps: dict[int, Any], weight: Callable[[int, int], Any]) -> Delayed:
        """g with g_0 = head and g_a = sum over b of weight(a, b) steps_b g_(a-b)."""
        delays = self._sums(sorted(steps))
        known = {0, *delays}
        pairs = sum(a - b in known for a in delays for b in steps)
        self.budget.spend(pairs, [head], steps.values())
        result = {0: head}
        for a in delays:
            for b, step in steps.items():
                if a - b in known:
                    _accumulate(result, a, step * result[a - b] * arb(weight(a, b)))
        return Delayed(result, self.horizon, self.budget)

    def _sums(self, steps: list[int]) -> list[int]:
        """All sums of the steps up to the horizon, in rising order."""
        found: list[int] = []
        waiting, seen = list(steps), set(steps)
        while waiting:
            found.append(heapq.heappop(waiting))
            self.budget.spend(1 + len(steps) // 30)
            fresh = {found[-1] + b for b in steps if found[-1] + b <= self.horizon} - seen
            seen |= fresh
            if len(seen) > MOST_DELAYS:
                raise TooMuchWork
            for delay in fresh:
                heapq.heappush(waiting, delay)
        return found


def _accumulate(terms: dict[int, Any], ticks: int, term: Any) -> None:
    terms[ticks] = terms[ticks] + term if ticks in terms else term


class WithDelays(Algebra):
    """Sums of delayed values of another algebra. `ticks` are the formula's delays."""

    def __init__(self, inner: Algebra, ticks: list[int], horizon: int, budget: Budget) -> None:
        self.inner, self.ticks, self.horizon, self.budget = inner, ticks, horizon, budget

    def single(self, value: Any, ticks: int = 0) -> Delayed:
        return Delayed({ticks: value}, self.horizon, self.budget)

    def constant(self, number: Number) -> Delayed:
        return self.single(self.inner.constant(number))

    def variable(self) -> Delayed:
        return self.single(self.inner.variable())

    def delay(self, index: int) -> Delayed:
        return self.single(self.inner.constant(fmpq(1)), self.ticks[index])

    def transform(self, node: sp.Expr, point: Delayed) -> Delayed:
        if point.terms.keys() == {0}:
            return self.single(self.inner.transform(node, point.terms[0]))
        if not isinstance(node, Integrated) or 0 not in point.terms:
            raise NoExpansion("it takes a transform that is not elementary at one with kinks")
        # Taylor's series about the undelayed term ends, since each power of the others comes later.
        head, later = self.single(point.terms[0]), _from_delay(1)(point)
        total, power, order = self.transform(node, head), later * -1, 1
        while power.terms:
            total += power * self.transform(node.weighted(order), head)
            order += 1
            power = power * later * arb(fmpq(-1, order))
        return total

    def call(self, function: str, argument: Delayed) -> Delayed:
        head = self.inner.call(function, argument.terms.get(0, self.inner.constant(fmpq(0))))
        if function != "exp" and argument.terms.keys() != {0}:
            raise NoExpansion(f"it takes the {function} of a transform with kinks")
        return argument.exp_from(head)

    def root(self, root: Root, known: Known) -> Delayed:
        known = {symbol: value for symbol, value in symbols_in(known).items() if symbol == VARIABLE or root.has(symbol)}
        heads = {symbol: value.terms[0] for symbol, value in known.items() if 0 in value.terms}
        undelayed = root.xreplace(dict.fromkeys(known.keys() - heads.keys(), sp.S.Zero))
        guess = {0: self.inner.value(undelayed, heads)} if undelayed != 0 else {}
        correct = min(self.ticks) if any(value.terms.keys() != {0} for value in known.values()) else self.horizon + 1
        while correct <= self.horizon:
            near = WithDelays(self.inner, self.ticks, min(2 * correct - 1, self.horizon), self.budget)
            cut = {symbol: Delayed(value.terms, near.horizon, self.budget) for symbol, value in known.items()}
            step = newton_step(near, root, cut, Delayed(guess, near.horizon, self.budget), _from_delay(correct))
            guess, correct = guess | step.terms, 2 * correct
        return Delayed(guess, self.horizon, self.budget)


def _from_delay(ticks: int) -> Callable[[Delayed], Delayed]:
    return lambda sum_: Delayed({a: f for a, f in sum_.terms.items() if a >= ticks}, sum_.horizon, sum_.budget)
