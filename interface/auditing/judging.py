"""Hold one printed figure against the true value."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, fmpq

from symqueue.auditing.figures import Figure
from symqueue.auditing.records import Record
from symqueue.derivations.claims.cells import Printed
from symqueue.numeric.evaluator.balls import Real, Undecided, as_real, from_rational, is_infinite
from symqueue.numeric.evaluator.formula import Formula
from symqueue.numeric.evaluator.precision import GUARD_BITS, bits_for, working
from symqueue.numeric.evaluator.program import Point
from symqueue.numeric.evaluator.refine import Result
from symqueue.numeric.evaluator.rounding import significant
from symqueue.parsing import read
from symqueue.symbolic.core.errors import InputError, PrecisionError, shown
from symqueue.symbolic.core.exact import exact
from symqueue.tables.failures import Failure, attempted
from symqueue.tables.sources import Source
from symqueue.writing.numbers import exact_text

_SPARE_DIGITS = 2
_EXTRA_DIGITS = (2, 12, 40, 200)
_DIGITS_AGAINST_EXACT = 12


class Tolerance(NamedTuple):
    size: sp.Rational
    is_relative: bool

    def __str__(self) -> str:
        return f"{exact_text(self.size * 100)}%" if self.is_relative else exact_text(self.size)


def tolerance_of(given: Any) -> Tolerance:
    is_relative = isinstance(given, str) and given.rstrip().endswith("%")
    try:
        size = exact(read(re.sub(r"%\s*$", "", given)).value if isinstance(given, str) else given)
    except InputError:
        size = None
    if size is None or not size.is_Rational or size < 0:
        raise InputError(f"the tolerance must be a number such as 0.001, or a share such as 2%, got {shown(given)}")
    return Tolerance(size / 100 if is_relative else size, is_relative)


class Judgement(NamedTuple):
    matches: bool
    right: str
    """The true value, as it should have been printed."""
    computed: str
    """The same with more digits."""
    difference: str | None
    """For a miss, the printed value less the true one."""
    note: str = ""
    is_proved: bool = True
    covers: bool | None = None
    """For an interval, whether it holds the true value."""


def judged(sources: Sequence[Source], tolerance: Tolerance | None, record: Record) -> Judgement | Failure:
    source = sources[record.measure]
    return attempted(lambda: source.answer(record.values_for(source.names), partial(_judge, record.figure, tolerance)))


def _to_the_last_place(figure: Figure) -> Figure:
    """1.1 ± 0.01 as 1.10, since the true value is wanted to the places of the margin."""
    if figure.margin is None:
        return figure
    more = Printed(figure.text).exponent - Printed(figure.margin.text).exponent
    digits, sign, power = figure.text.partition("e")
    padded = digits + "." * ("." not in digits) + "0" * min(more, _EXTRA_DIGITS[1])
    return figure._replace(text=padded + sign + power) if more > 0 else figure


def _judge(figure: Figure, tolerance: Tolerance | None, formula: Formula, point: Point) -> Judgement:
    """With only as many digits as it takes to decide."""
    figure = _to_the_last_place(figure)
    if figure.kind == "exact":
        digits = len(figure.text) + _DIGITS_AGAINST_EXACT
    else:
        digits = len(Decimal(figure.text).as_tuple().digits) + _SPARE_DIGITS
    result = None
    for extra in _EXTRA_DIGITS:
        bits = bits_for(digits + extra)
        try:
            result = _result(formula, point, bits, may_be_noise=figure.value == 0)
        except PrecisionError:
            if result is None:
                raise
            break
        try:
            with working(bits + GUARD_BITS):
                return _compared(figure, tolerance, result, is_final=False)
        except Undecided:
            continue
    assert result is not None
    with working(bits + GUARD_BITS):
        return _compared(figure, tolerance, result, is_final=True)


def _result(formula: Formula, point: Point, bits: int, *, may_be_noise: bool) -> Result:
    try:
        return formula.result(point, bits)
    except PrecisionError as error:
        if not may_be_noise or isinstance(error, InputError):
            raise
        # A value that cannot be told from 0 has no digits of its own, yet it surely rounds to 0.000.
        try:
            with working(bits + 4 * GUARD_BITS) as attempt:
                ball = formula.ball(point)
                if isinstance(ball, arb) and ball.contains(0) and ball.rad() < arb(2) ** -bits:
                    return Result(ball, tuple(attempt.estimates))
        except (Undecided, ZeroDivisionError):
            pass
        raise error from None


def _compared(figure: Figure, tolerance: Tolerance | None, result: Result, *, is_final: bool) -> Judgement:
    """Raises `Undecided` on an edge. If no more digits will come, the edge counts as a tie, which may go either way."""
    scale, percent = (100, "%") if figure.is_percentage else (1, "")
    value, is_proved = as_real(result.value, "the value") * scale, not result.estimates
    if is_infinite(value) or figure.unscaled.is_infinite:
        text = significant(value, _DIGITS_AGAINST_EXACT)
        return Judgement(text == figure.text, text, text, None, "", is_proved, False if figure.margin else None)
    printed = from_rational(figure.unscaled)
    is_plain_zero = printed == 0 and figure.text.endswith("e0")  # in this style, 0.004 would be 4.00e-3
    place = fmpq(0) if figure.kind == "exact" or is_plain_zero else fmpq(10) ** Printed(figure.text).exponent
    gap = abs(printed - value)
    rooms = [(from_rational(figure.margin.unscaled) if figure.margin else place / 2) - gap]
    if tolerance is not None:
        rooms.append(from_rational(tolerance.size) * (abs(value) if tolerance.is_relative else scale) - gap)
    is_decided = any(room >= 0 for room in rooms) or all(room < 0 for room in rooms)
    if figure.margin:  # whether it covers is reported, whatever the tolerance
        is_decided = is_decided and (rooms[0] >= 0 or rooms[0] < 0)
    if not is_decided and not is_final:
        raise Undecided("a value on the edge of a printed figure")
    matches = not all(room < 0 for room in rooms)
    if is_final and isinstance(value, arb):
        value = arb(0) if value.contains(0) else value.mid()
    right, computed = (_like(figure, value, more, is_final) + percent for more in (0, _SPARE_DIGITS))
    note = "" if is_decided else "too close to tell; counted as right"
    if figure.margin and not matches:
        is_near = -rooms[0] < place / 2
        note = "outside the interval" + ", by less than its rounding" * is_near
    elif not matches and abs(printed) < abs(value) and gap < place and not printed * value < 0:
        note = "cut off, not rounded"
    difference = None if matches else (significant if is_final else _significant)(printed - value, 2) + percent
    covers = not rooms[0] < 0 if figure.margin else None
    return Judgement(matches, right, computed, difference, note, is_proved and is_decided, covers)


def _like(figure: Figure, value: Real, more: int, is_final: bool) -> str:
    """The value in the style of the figure, with `more` digits."""
    if figure.kind == "exact":
        if isinstance(value, fmpq) and value.height_bits() < 200:
            return str(value)
        return _significant(value, _DIGITS_AGAINST_EXACT + more)
    printed, digits = Printed(figure.text), len(Decimal(figure.text).as_tuple().digits)
    is_in_scale = arb(abs(value)).upper() < arb(10) ** (printed.exponent + digits + _EXTRA_DIGITS[1])
    if figure.kind == "fixed" and is_in_scale:
        point = value.fmpq() if is_final and isinstance(value, arb) and abs(value) > 1e-300 else value
        return f"{Decimal(printed.like(point, more)):f}"
    if figure.unscaled == 0:  # 0.00e0 has three digits
        digits = sum(map(str.isdigit, figure.text.partition("e")[0]))
    text = _significant(value, digits + more)
    return text if "e" in text or text == "0" else f"{Decimal(text):e}".replace("e+", "e")


def _significant(value: Real, digits: int) -> str:
    ends = (value.lower(), value.upper()) if isinstance(value, arb) and not value.is_exact() else (value,)
    low, *high = {significant(end, digits) for end in ends}
    if high:
        raise Undecided("how a value rounds")
    return low
