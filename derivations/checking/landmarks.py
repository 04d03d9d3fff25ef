"""The points that a statement itself singles out: the zeros of its divisors, bases and other parts."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, islice, pairwise, product

import sympy as sp
from flint import fmpq
from sympy.core.relational import Relational
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symqueue.derivations.checking.singularities import divisors
from symqueue.derivations.checking.statement import Statement
from symqueue.numeric.evaluator.balls import Undecided, as_ball, as_real, from_rational
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import Point, as_substitution, value_of
from symqueue.symbolic.core.algebra import RationalForm, in_one_generator
from symqueue.symbolic.core.atoms import OutOfReach
from symqueue.symbolic.core.calculus.closed_forms import CLOSABLE
from symqueue.symbolic.core.conditioned import answered, without_conditions
from symqueue.symbolic.core.errors import SymqueueError
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.question import Question
from symqueue.symbolic.models.chain.variables import variables_in

_MOST_NODES = 800
_MOST_CROSSINGS = 27

Zero = tuple[fmpq, fmpq | sp.Expr]
"""A rational close to it, and its exact value where that can be had."""


def switches(statement: Statement, *, thorough: bool) -> list[sp.Expr]:
    """Parts at whose zeros the statement may change its nature, the smallest first."""
    everything = statement.everything
    found = divisors(everything) | {
        power.base for power in everything.atoms(sp.Pow) if thorough or not power.exp.is_Integer
    }
    for question in statement.side_sources.atoms(Question):
        found |= divisors(without_conditions(answered(question)))
    for part in everything.atoms(Relational, sp.Min, sp.Max, sp.KroneckerDelta, sp.Mod):
        found |= {first - second for first, second in combinations(part.args, 2)}
    for part in everything.atoms(sp.Function, Measure):
        arguments = [argument for argument in part.args if isinstance(argument, sp.Expr)]
        levels = [0, 1, -1] if thorough else [0]
        if thorough and isinstance(part, TrigonometricFunction):
            levels = [sp.pi * k / 2 for k in range(-2, 5)]
        found |= {argument - level for argument in arguments for level in levels}
    plain = (part for part in {*found, statement.gap} if not part.has(*CLOSABLE))
    sizes = {part: sum(1 for _ in sp.preorder_traversal(part)) for part in plain if _is_free(part)}
    small = (part for part, size in sizes.items() if size < (_MOST_NODES if thorough else _MOST_NODES // 10))
    return sorted(small, key=lambda part: (sizes[part], sp.default_sort_key(part)))


def _is_free(part: sp.Expr) -> bool:
    return bool(part.free_symbols) and not variables_in(part)


def landmarks(parts: list[sp.Expr], point: Point) -> Iterator[Point]:
    """Along each axis through a point: the zeros of the parts, and the places between and beside them.

    Last come the points where each symbol sits on such a zero.
    """
    on_axes = []
    for symbol in point:
        others = {other: value for other, value in as_substitution(point).items() if other != symbol}
        zeros = {zero for part in parts if symbol in part.free_symbols for zero in _zeros_at(part, others, symbol)}
        near = sorted({approximation for approximation, _ in zeros})
        exact = [value for _, value in sorted(zeros, key=lambda zero: zero[0])]
        ends = [near[0] - 1 - abs(near[0]), *near, near[-1] + 1 + abs(near[-1])] if near else []
        between = [(low + high) / 2 for low, high in pairwise(ends)]
        beside = [fmpq(value.floor() + step) for value in near for step in (0, 1)]
        yield from ({**point, symbol: value} for value in (*exact, *between, *beside))
        on_axes.append(exact or [point[symbol]])
    yield from (dict(zip(point, values, strict=True)) for values in islice(product(*on_axes), _MOST_CROSSINGS))


def _zeros_at(part: sp.Expr, others: dict[sp.Symbol, sp.Expr], symbol: sp.Symbol) -> list[Zero]:
    if not part.free_symbols <= {symbol, *others}:
        return []
    return _zeros(part, tuple(pair for pair in others.items() if pair[0] in part.free_symbols), symbol)


@lru_cache(maxsize=1024)
def _zeros(part: sp.Expr, others: tuple[tuple[sp.Symbol, sp.Expr], ...], symbol: sp.Symbol) -> list[Zero]:
    """The real zeros and poles of a part's polynomial factors."""
    try:
        form = RationalForm(substituted(part, dict(others)))
    except (OutOfReach, SymqueueError):
        return []
    both = form.numerator * form.denominator
    if symbol not in form.generators or both.is_zero() or len(both) > 2000 or both.total_degree() > 200:
        return []
    index = form.generators.index(symbol)
    zeros: list[Zero] = []
    for factor, _ in both.factor()[1]:
        degrees = factor.degrees()
        if any(
            degree and other.free_symbols
            for degree, other in zip(degrees, form.generators, strict=False)
            if other != symbol
        ):
            continue
        if 1 <= degrees[index] <= 2:
            zeros += _by_formula([form.expression(factor).coeff(symbol, k) for k in range(degrees[index], -1, -1)])
        elif degrees[index] == sum(degrees):
            with working(400):
                roots = in_one_generator(factor, index).complex_roots()
                zeros += [(root.real.mid().fmpq(),) * 2 for root, _ in roots if root.imag.is_zero()]
    return zeros


def _by_formula(coefficients: list[sp.Expr]) -> Iterator[Zero]:
    *upper, b, c = coefficients
    if coefficients[0] == 0:
        return
    roots = [(-b + sign * sp.sqrt(b**2 - 4 * a * c)) / (2 * a) for a in upper for sign in (1, -1)] or [-c / b]
    for root in roots:
        if root.is_Rational:
            yield from_rational(root), from_rational(root)
            continue
        try:
            with working(400):
                near = as_ball(as_real(value_of(root)))
            if abs(near) < 2**2000 and abs(near) * 2**2000 > 1:
                yield near.mid().fmpq(), root
        except (SymqueueError, Undecided, ZeroDivisionError):
            continue
