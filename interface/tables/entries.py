"""One value of a table: its digits as text, and as a number for Python."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import mpmath
import sympy as sp

from symqueue.numeric.evaluator.evaluation import Enclosure, as_enclosure, require_real, to_mpmath
from symqueue.numeric.evaluator.formula import Formula
from symqueue.numeric.evaluator.precision import bits_for
from symqueue.numeric.evaluator.program import Point
from symqueue.numeric.evaluator.refine import Result
from symqueue.numeric.evaluator.rounding import rounded, rounded_outwards
from symqueue.symbolic.core.conditioned import with_chains_solved
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.tables.failures import Failure, attempted
from symqueue.tables.grid import Values
from symqueue.tables.sources import Source, has_abstract_law


class Entry(NamedTuple):
    value: mpmath.mpf | Enclosure | sp.Expr
    texts: tuple[str, ...]
    """The number or the formula, or the two ends of the enclosure."""
    estimates: tuple[str, ...] = ()

    @property
    def is_formula(self) -> bool:
        return isinstance(self.value, sp.Expr)

    @property
    def text(self) -> str:
        return self.texts[0] if len(self.texts) == 1 else f"[{', '.join(self.texts)}]"


def entries_at(sources: Sequence[Source], digits: int, encloses: bool, values: Values) -> list[Entry | Failure]:
    return [attempted(partial(_entry, source, digits, encloses, values)) for source in sources]


def _entry(source: Source, digits: int, encloses: bool, values: Values) -> Entry:
    work = partial(_enclosed if encloses else _rounded, digits)
    if not source.is_abstract and all(name in values for name in source.names):
        return source.answer(values, work)
    value, conditions = source.built(values)
    if not value.free_symbols and not has_abstract_law(value):
        return work(Formula(value, assume=conditions), {})
    if encloses:
        raise InputError(f"an enclosure needs a number, got the formula {shown(value)}")
    value = with_chains_solved(value)
    return Entry(value, (str(value),))


def _rounded(digits: int, formula: Formula, point: Point) -> Entry:
    results: list[Result] = []

    def result_for(bits: int) -> Result:
        results.append(formula.result(point, bits))
        return results[-1]

    text, estimates = rounded(result_for, digits)
    return Entry(to_mpmath(results[-1].value, bits_for(digits)), (text,), estimates)


def _enclosed(digits: int, formula: Formula, point: Point) -> Entry:
    bits = bits_for(digits + 1)
    value = formula.result(point, bits, must_prove=True).value
    texts = rounded_outwards(value, digits + 2)
    require_real(formula.expression)
    return Entry(as_enclosure(value, bits), texts)
