"""Measures of any law that is phase-type, from its initial row and its generator."""

from collections.abc import Callable, Sequence
from functools import partial
from math import factorial
from typing import Any

from flint import fmpq

from symqueue.numeric.balls import Number, Real, as_integer
from symqueue.numeric.laws.chains import Chain, chain_of
from symqueue.numeric.precision import per_precision
from symqueue.numeric.solvers import solves
from symqueue.symbolic.distribution import MAX_MOMENT_ORDER, Distribution
from symqueue.symbolic.errors import InputError
from symqueue.symbolic.law_measures import Lst, Moment, Pdf, Sf
from symqueue.symbolic.laws import Erlang, PhaseType

Representation = tuple[Sequence[Real], Chain]


def solve_as_phase_type(*subjects: type, representation: Callable[[Any], Representation | None]) -> None:
    """Give these laws all their measures, wherever `representation(law)` is not None.

    The initial row may sum to less than 1; the rest is an atom at 0.
    """

    def solve(formula: Callable[..., Number], law: Distribution, *arguments: Number) -> Any:
        found = representation(law)
        return NotImplemented if found is None else formula(*found, *arguments)

    for node, formula in ((Sf, _sf), (Pdf, _pdf), (Moment, _moment), (Lst, _lst)):
        solves(node, *subjects)(partial(solve, formula))


def order_of(number: Number) -> int:
    order = as_integer(number)
    if order is None or not 0 <= order <= MAX_MOMENT_ORDER:
        raise InputError(f"the order must be a whole number from 0 to {MAX_MOMENT_ORDER}, got {number}")
    return order


def _sf(initial: Sequence[Real], chain: Chain, x: Real) -> Real:
    return sum(initial if x == 0 else chain.evolve(initial, x), fmpq(0))


def _pdf(initial: Sequence[Real], chain: Chain, x: Real, order: fmpq) -> Real:
    row = initial if x == 0 else chain.evolve(initial, x)
    for _ in range(order_of(order)):
        row = chain.times(row)
    return sum((entry * rate for entry, rate in zip(row, chain.exits, strict=True)), fmpq(0))


def _moment(initial: Sequence[Real], chain: Chain, n: Real) -> Real:
    row = initial
    for _ in range(order_of(n)):
        row = chain.resolvent(row, fmpq(0))
    return factorial(order_of(n)) * sum(row, fmpq(0))


def _lst(initial: Sequence[Real], chain: Chain, theta: Number, order: fmpq) -> Number:
    """The derivative of 1 - θ α(θ - T)^-1 1."""
    n, before, row = order_of(order), fmpq(1), initial
    for k in range(n + 1):
        before = sum(row, fmpq(0)) if k else before
        row = chain.resolvent(row, theta)
    return (-1) ** n * factorial(n) * (before - theta * sum(row, fmpq(0)))


@per_precision
def representation(law: Distribution) -> Representation | None:
    """The law's own initial row and generator, if it is phase-type."""
    phases = law._phases()
    return None if phases is None else chain_of(phases)


solve_as_phase_type(PhaseType, Erlang, representation=representation)
