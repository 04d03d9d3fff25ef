"""Inequalities that hold for every law."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from symqueue.derivations.checking.signs import Sign
from symqueue.symbolic.core.calculus.known import Known
from symqueue.symbolic.laws import Poisson
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Cdf, FactorialMoment, Lst, Moment, Pgf, Pmf
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.chain.laws import PassageTime

Fact = tuple[sp.Expr, Sign]

BOUNDED = (Cdf, Pmf, Lst, Pgf, sp.uppergamma)
_HIGHEST_ORDER = 6


def ordered_moments(expression: sp.Basic) -> dict[sp.Expr, sp.Expr]:
    """The moments of abstract laws, in free symbols that make them log-convex, as Lyapunov's inequality says."""
    found = {}
    for node in expression.atoms(Moment, FactorialMoment):
        law, order = node.args
        if Structure(law).is_abstract and order.is_Integer and order <= _HIGHEST_ORDER:
            falling = (stirling(order, k, kind=1, signed=True) * _moment(law, k) for k in range(1, order + 1))
            found[node] = _moment(law, int(order)) if isinstance(node, Moment) else sp.Add(*falling)
    return found


def _moment(law: Distribution, order: int) -> sp.Expr:
    """The ratio of each moment to the one before never falls."""
    return sp.Mul(*(sp.Add(*(_rise(law, i) for i in range(k + 1))) for k in range(order)))


@lru_cache(maxsize=256)
def _rise(law: Distribution, order: int) -> sp.Symbol:
    return sp.Dummy(f"rise {order} of {law}", **{"nonnegative" if order else "positive": True})


def facts_about(node: sp.Expr, others: set[sp.Expr], known: Known) -> Iterator[Fact]:
    """Expressions of known sign that are linear in a node. Some compare it with the other nodes."""
    if isinstance(node, sp.uppergamma):
        order, x = node.args
        if known(order, ">") and known(x, ">"):
            yield sp.gamma(order) - node, Sign.POSITIVE
            shape = order - 1 if known(order - 1, ">") else order  # the mean of this gamma law beyond x exceeds x
            yield (shape - x) * node + x**order * sp.exp(-x), Sign.POSITIVE
        return
    law, x, *order = node.args
    if isinstance(node, Lst | Pgf) and (order != [0] or not _is_in_range(node, known)):
        return
    is_below_one = isinstance(node, Lst) and Structure(law).is_abstract and known(x, ">")
    yield 1 - node, Sign.POSITIVE if is_below_one else Sign.NONNEGATIVE
    if isinstance(node, Pmf):
        return
    for other in sp.ordered(others - {node}):
        is_alike = other.func == node.func and other.args[::2] == node.args[::2] and _is_in_range(other, known)
        if is_alike and known(x - other.args[1], "<=" if isinstance(node, Lst) else ">="):
            yield node - other, Sign.NONNEGATIVE
    is_positive = isinstance(node, Lst) and not law.has(PassageTime)  # a passage may never happen
    yield node, Sign.POSITIVE if is_positive else Sign.NONNEGATIVE
    if isinstance(node, Cdf) and isinstance(law, Poisson) and known(mean := law.args[0], ">") and known(x - mean, ">="):
        yield sp.exp(x - mean) * (mean / x) ** x - 1 + node, Sign.NONNEGATIVE  # Chernoff
    if Structure(law).is_abstract and known(x, ">"):
        yield from _by_moments(node, Moment(law, 1), Moment(law, 2), known)


def _is_in_range(node: sp.Expr, known: Known) -> bool:
    x = node.args[1]
    return isinstance(node, Cdf) or (known(x, ">=") and (isinstance(node, Lst) or known(1 - x, ">=")))


def _by_moments(node: sp.Expr, mean: sp.Expr, second: sp.Expr, known: Known) -> Iterator[Fact]:
    x = node.args[1]
    if isinstance(node, Cdf):
        yield from ((bound - 1 + node, Sign.POSITIVE) for bound in (mean / x, second / x**2))  # Markov
        if known(x - mean, ">"):
            variance = second - mean**2
            yield variance / (variance + (x - mean) ** 2) - 1 + node, Sign.NONNEGATIVE  # Cantelli
    elif isinstance(node, Lst):
        yield node - sp.exp(-x * mean), Sign.NONNEGATIVE  # Jensen
        yield 1 - x * mean + x**2 * second / 2 - node, Sign.POSITIVE
    else:
        yield node - x**mean, Sign.NONNEGATIVE  # Jensen
