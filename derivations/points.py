"""Where to look for a counterexample: simple values first, then the edges of the conditions, then seeded ones."""

import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain, islice, pairwise

import sympy as sp
from flint import fmpq
from sympy.core.relational import Relational

from symqueue.derivations.region import Case, by_sign, cases, free_symbols
from symqueue.derivations.statement import Statement
from symqueue.numeric.balls import from_rational
from symqueue.numeric.precision import working
from symqueue.numeric.program import Point, as_substitution
from symqueue.symbolic.algebra import RationalForm, in_one_generator
from symqueue.symbolic.atoms import OutOfReach
from symqueue.symbolic.errors import InputError
from symqueue.symbolic.growth import substituted

SEED = 20_070_333
_SIMPLE_TEXT = "1 1/2 2 0 -1 1/3 3 1/4 3/4 -2 1/10 9/10 10 -1/2 5 1/100 100"
SIMPLE = [fmpq(text) for text in _SIMPLE_TEXT.split()]
_EDGES = (1, 2, 3, 6, 12)
_LARGEST_WHOLE = 30


def candidates(statement: Statement, allows: Callable[[Point], bool], effort: int) -> Iterator[Point]:
    """Distinct points inside the conditions. `effort` scales how many of each kind there are."""
    symbols, seen = statement.symbols, set()

    def fresh(points: Iterator[Point | None], count: int) -> Iterator[Point]:
        def is_new(point: Point) -> bool:
            key = tuple(point[symbol] for symbol in symbols)
            is_unseen = key not in seen
            seen.add(key)
            return is_unseen and allows(point)

        return islice((point for point in points if point is not None and is_new(point)), count)

    if not symbols:
        yield from fresh(iter([{}]), 1)
        return
    yield from fresh(islice(_simple(symbols), 200 * effort), 2 * effort)
    cover = [part for case in islice(cases(symbols, statement.conditions), 16) for part in islice(by_sign(case), 9)]
    yield from fresh(_edges(cover, _EDGES[: 2 * effort]), 8 * effort)
    yield from fresh(islice(_seeded(cover), 100 * effort), 3 * effort)


def _simple(symbols: list[sp.Symbol]) -> Iterator[Point]:
    """All combinations of simple values, the simplest first."""

    def ranks(count: int, total: int) -> Iterator[tuple[int, ...]]:
        if count == 1:
            yield from [(total,)] if total < len(SIMPLE) else []
            return
        for first in range(min(total, len(SIMPLE) - 1) + 1):
            yield from ((first, *rest) for rest in ranks(count - 1, total - first))

    for total in range(len(symbols) * len(SIMPLE)):
        for chosen in ranks(len(symbols), total):
            yield {symbol: SIMPLE[rank] for symbol, rank in zip(symbols, chosen, strict=True)}


def _at(case: Case, values: dict[sp.Symbol, Fraction]) -> Point | None:
    exact = {
        symbol: sp.Integer(min(max(round(value), 1), _LARGEST_WHOLE)) if symbol.is_integer else sp.Rational(value)
        for symbol, value in values.items()
    }
    try:
        point = {symbol: substituted(value, exact) for symbol, value in case.items()}
    except InputError:
        return None
    if any(value.has(sp.nan, sp.zoo, sp.oo) for value in point.values()):
        return None
    return {symbol: from_rational(value) if value.is_Rational else value for symbol, value in point.items()}


def _edges(cover: list[Case], exponents: tuple[int, ...]) -> Iterator[Point | None]:
    for exponent in exponents:
        for case in cover:
            free = free_symbols(case)
            # With t = 9 or 1/9, a bounded symbol such as 1/(1 + t) lands on 1/10 or 9/10.
            for extreme in (Fraction(10**exponent - 1), Fraction(1, 10**exponent - 1)):
                yield _at(case, dict.fromkeys(free, extreme))
                yield from (_at(case, {**dict.fromkeys(free, Fraction(1)), symbol: extreme}) for symbol in free)


def _seeded(cover: list[Case]) -> Iterator[Point | None]:
    generator = random.Random(SEED)
    while cover:
        case = cover[0] if generator.random() < 0.5 else generator.choice(cover)
        spread = {symbol: 10 ** generator.gauss(0, 0.6) for symbol in free_symbols(case)}
        yield _at(case, {symbol: Fraction(max(round(value * 97), 1), 97) for symbol, value in spread.items()})


def between_roots(statement: Statement, point: Point) -> Iterator[Point]:
    """Along each axis through a point: the places where a polynomial part changes sign, and those between them."""
    parts = sp.Tuple(statement.lhs, statement.rhs, *statement.conditions)
    switches = [part.args[0] for part in parts.atoms(sp.Abs, sp.sign, sp.Heaviside, sp.log)]
    switches += [part.base for part in parts.atoms(sp.Pow) if not part.exp.is_Integer]
    switches += [a - b for part in parts.atoms(Relational, sp.Min, sp.Max) for a, b in pairwise(part.args)]
    for symbol in statement.symbols:
        others = as_substitution({other: value for other, value in point.items() if other != symbol})
        along = chain([statement.gap], sorted(switches, key=sp.default_sort_key))
        roots = sorted({root for part in along for root in _real_roots(part, others, symbol)})
        if roots:
            ends = [roots[0] - 1 - abs(roots[0]), *roots, roots[-1] + 1 + abs(roots[-1])]
            for value in chain(((low + high) / 2 for low, high in pairwise(ends)), roots):
                yield {**point, symbol: value}


def _real_roots(expression: sp.Expr, others: dict[sp.Symbol, sp.Expr], symbol: sp.Symbol) -> list[fmpq]:
    try:
        form = RationalForm(substituted(expression, others))
    except (OutOfReach, InputError):
        return []
    if symbol not in form.generators or form.numerator.is_zero():
        return []
    index, roots = form.generators.index(symbol), []
    product = form.numerator * form.denominator
    for factor, _ in product.factor()[1] if len(product) < 2000 and product.total_degree() <= 200 else ():
        if factor.degrees()[index] == sum(factor.degrees()):
            line = in_one_generator(factor, index)
            with working(400):
                near = [root.real.mid().fmpq() for root, _ in line.complex_roots() if root.imag.is_zero()]
            roots += [-line[0] / line[1]] if line.degree() == 1 else near
    return roots


def simpler_values(value: fmpq | sp.Expr) -> list[fmpq]:
    """Values to try in place of this one, the simplest first."""
    if value in SIMPLE:
        return SIMPLE[: SIMPLE.index(value)]
    if not isinstance(value, fmpq):
        return SIMPLE
    magnitude = len(str(abs(value.p))) - len(str(value.q))
    units = (fmpq(10) ** (magnitude - digits) for digits in (*range(12), 20, 30, 45, 60, 90))
    return [
        *SIMPLE,
        *(near for unit in units if (near := (value / unit).round() * unit).height_bits() <= value.height_bits()),
    ]
