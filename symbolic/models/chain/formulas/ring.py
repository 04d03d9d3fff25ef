"""Rates as quotients of FLINT's polynomials with whole coefficients, or of whole numbers if they hold no symbol."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import TypeAlias

import sympy as sp
from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx

Element: TypeAlias = fmpz | fmpz_mpoly

_MOST_TERMS_FACTORED = 20_000
_HIGHEST_DEGREE_FACTORED = 300


class Ring:
    """Whatever is not rational arithmetic, such as π or min(2, s), counts as a symbol."""

    def __init__(self, expressions: Iterable[sp.Expr], first: Sequence[sp.Symbol] = ()) -> None:
        """The symbols that come `first` lead in the order of terms, by which FLINT divides."""
        found = {part for expression in expressions for part in _generators(expression)}
        self.generators: list[sp.Expr] = [*first, *sp.ordered(found - {*first})]
        context = fmpz_mpoly_ctx.get(("g", len(self.generators)), "lex") if self.generators else None
        self.one: Element = context.constant(1) if context else fmpz(1)
        self.symbols: dict[sp.Expr, fmpz_mpoly] = (
            dict(zip(self.generators, context.gens(), strict=True)) if context else {}
        )

    def fraction(self, expression: sp.Expr) -> tuple[Element, Element]:
        if expression in self.symbols:
            return self.symbols[expression], self.one
        if expression.is_Rational:
            return self.one * expression.p, self.one * expression.q
        if expression.is_Pow:
            top, bottom = (part ** abs(int(expression.exp)) for part in self.fraction(expression.base))
            return (top, bottom) if expression.exp > 0 else (bottom, top)
        (top, bottom), *others = map(self.fraction, expression.args)
        for above, below in others:
            top, bottom = top * below + above * bottom if expression.is_Add else top * above, bottom * below
            shared = top.gcd(bottom)
            top, bottom = top / shared, bottom / shared
        return top, bottom

    def expression(self, element: Element) -> sp.Expr:
        if isinstance(element, fmpz):
            return sp.Integer(int(element))
        powers = [
            [part**k for k in range(top + 1)] for part, top in zip(self.generators, element.degrees(), strict=True)
        ]
        return sp.Add(
            *(
                sp.Mul(sp.Integer(int(c)), *(row[k] for row, k in zip(powers, counts, strict=True) if k))
                for counts, c in element.terms()
            )
        )

    def quotient(self, top: Element, bottom: Element) -> sp.Expr:
        """Cancelled, and factored to be read."""
        shared = top.gcd(bottom)
        (number, above), (divisor, below) = _factored(top / shared), _factored(bottom / shared)
        content, parts = sp.Rational(number, divisor), []
        for factor, count in [*above, *((factor, -count) for factor, count in below)]:
            if content < 0 and count % 2 and min(factor.coeffs()) < 0:  # so that 1 - p does not read -(p - 1)
                content, factor = -content, -factor
            parts.append(self.expression(factor) ** count)
        return sp.Mul(content, *parts)

    def common_denominator(self, expressions: Iterable[sp.Expr]) -> Element:
        return self.common_multiple(self.fraction(expression)[1] for expression in expressions)

    def made_whole(self, expressions: Sequence[sp.Expr]) -> dict[sp.Expr, Element]:
        """Each times their common denominator."""
        scale, fractions = self.common_denominator(expressions), map(self.fraction, expressions)
        return {part: top * (scale / bottom) for part, (top, bottom) in zip(expressions, fractions, strict=True)}

    def common_multiple(self, elements: Iterable[Element]) -> Element:
        return reduce(lambda multiple, element: multiple * (element / multiple.gcd(element)), elements, self.one)


def without_common_factor(elements: Sequence[Element]) -> list[Element]:
    shared = reduce(lambda found, element: found if found == 1 else found.gcd(element), elements)
    return [element / shared for element in elements] if shared != 0 else list(elements)


def _factored(element: Element) -> tuple[int, list[tuple[fmpz_mpoly, int]]]:
    if isinstance(element, fmpz):
        return int(element), []
    if len(element) > _MOST_TERMS_FACTORED or element.total_degree() > _HIGHEST_DEGREE_FACTORED:
        return 1, [(element, 1)]
    content, parts = element.factor()
    return int(content), [(factor, int(count)) for factor, count in parts]


def _generators(expression: sp.Expr) -> Iterator[sp.Expr]:
    if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
        for part in expression.args:
            yield from _generators(part)
    elif not expression.is_Rational:
        yield expression
