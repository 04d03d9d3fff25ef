"""Measures of any law that is phase-type, from its initial row and its generator."""

from collections.abc import Callable, Sequence
from functools import partial
from math import factorial
from typing import Any, cast

from flint import arb_mat, fmpq, fmpq_mat

from symqueue.numeric.evaluator.balls import Number, Real
from symqueue.numeric.evaluator.curves import has_curves
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.methods.chains import Chain, chain_of
from symqueue.numeric.methods.projections import Projection
from symqueue.numeric.transforms.nodes import PhaseCoefficient, PhaseCount
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.laws import Erlang, PhaseType
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Lst, Moment, Pdf, Sf
from symqueue.symbolic.laws.structure import Structure

Representation = tuple[Sequence[Real], Chain]


def solve_as_phase_type(*subjects: type, representation: Callable[[Any], Representation | None]) -> None:
    """Give these laws all their measures, wherever `representation(law)` is not None.

    The initial row may sum to less than 1; the rest is an atom at 0.
    """

    def solve(formula: Callable[..., Number], law: Distribution, *arguments: Number) -> Any:
        found = representation(law)
        return NotImplemented if found is None else formula(*found, *arguments)

    @per_precision
    def curve(law: Distribution, order: fmpq | None = None) -> Projection | None:
        """The tail, or with an order, that derivative of the density."""
        found = representation(law)
        if found is None:
            return None
        initial, chain = found
        column = [fmpq(1)] * chain.size if order is None else chain.applied(chain.exits, order_of(order))
        return Projection(initial, chain, column)

    @per_precision
    def polynomials(law: Distribution) -> tuple[Any, Any]:
        return ratio_of_determinants(*cast(Representation, representation(law)))

    solves(PhaseCount, *subjects)(partial(solve, lambda _, chain: chain.size))
    solves(PhaseCoefficient, *subjects)(lambda law, side, power: polynomials(law)[int(side.p)][int(power.p)])
    for node in (Sf, Pdf):
        solve_by_projection(node, subjects, curve)
    solves(Moment, *subjects)(partial(solve, _moment))
    solves(Lst, *subjects)(partial(solve, _lst))


def solve_by_projection(node: Any, subjects: tuple[type, ...], curve: Callable[..., Projection | None]) -> None:
    """Solve `node(subject, x, *rest)` by `curve(subject, *rest)`, at single points and over arrays."""

    def at_point(subject: Any, x: Real, *rest: fmpq) -> Any:
        projection = curve(subject, *rest)
        return NotImplemented if projection is None else projection(x)

    def over_array(subject: Any, x: Any, *rest: fmpq) -> Any:
        projection = curve(subject, *rest)
        return NotImplemented if projection is None else projection.over(x)

    has_curves(node, subjects, curve)
    solves(node, *subjects)(at_point)
    solves(node, *subjects, in_doubles=True)(over_array)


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


def ratio_of_determinants(initial: Sequence[Real], chain: Chain) -> tuple[Any, Any]:
    """The transform is 1 - Σα + (det(θ - T) - det(θ - T - t α))/det(θ - T), where t holds the exit rates."""
    kind = fmpq_mat if all(isinstance(entry, fmpq) for entry in (*initial, *chain.entries.values())) else arb_mat
    generator = kind(chain.size, chain.size)
    for at, rate in chain.entries.items():
        generator[at] = rate
    below, restarted = generator.charpoly(), generator + kind(chain.size, 1, chain.exits) * kind([list(initial)])
    return below * (2 - sum(initial)) - restarted.charpoly(), below


@per_precision
def representation(law: Distribution) -> Representation | None:
    """The law's own initial row and generator, if it is phase-type."""
    phases = Structure(law).phases()
    return None if phases is None else chain_of(phases)


solve_as_phase_type(PhaseType, Erlang, representation=representation)
