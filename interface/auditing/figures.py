"""Numbers as people type them. What could mean two things is refused, never guessed."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

import sympy as sp

from symqueue.auditing.pages import Datum
from symqueue.numeric.evaluator.precision import MAX_DIGITS
from symqueue.parsing import read
from symqueue.symbolic.core.constant import guarded, is_constant
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.core.exact import MAX_DECIMAL_EXPONENT, from_decimal

_SIGNS = {
    **{code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)},  # full-width forms
    **dict.fromkeys(map(ord, "−–—‐‑‒―﹣"), "-"),
    **dict.fromkeys(map(ord, "⁄∕"), "/"),
    **dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), " "),
    ord("’"): "'",
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER_OF_TEN = re.compile(r" ?[x×*·⋅] ?10(?:(?:\^|\*\*)[({]?([+-]?\d+)[)}]?|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))$")
_POWER_IN_BRACKETS = re.compile(r"^([+-]?\d?[.,]\d+)\(([+-]\d{1,3}|0)\)$")
_DECIMAL = re.compile(r"([+-]?) ?(?=[.,]?\d)([\d.,' ]*[\d.,])(?:[ed]([+-]?\d+))?( ?%)?", re.ASCII | re.IGNORECASE)
_FRACTION = re.compile(r"([+-]?\d+) ?/ ?(\d+)", re.ASCII)
_INFINITY = re.compile(r"([+-]?)(oo|inf|infinity|∞)", re.IGNORECASE)
_NO_VALUE = re.compile(r"-*|\.{1,3}|…|#?n/?a|n\.a\.|none|null|failed ?\(\d+\)", re.IGNORECASE)
_IRRATIONAL = re.compile(r"pi|π|sqrt\(|exp\(|log\(")
_PLUS_OR_MINUS = re.compile(r"(.+?) ?(?:± ?(.+)|\(± ?(.+)\))")
_SHARED_FACTOR = re.compile(r"\((.+?) ?± ?(.+?)\) ?([ed][+-]?\d+|%)?", re.IGNORECASE)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Figure(NamedTuple):
    """A printed number."""

    text: str
    """With a decimal point and no grouping, and without a percent sign."""
    kind: Literal["fixed", "scientific", "exact"]
    is_percentage: bool = False
    margin: "Figure | None" = None
    """What follows a ± sign."""

    def __str__(self) -> str:
        return self.text + "%" * self.is_percentage + (f" ± {self.margin}" if self.margin else "")

    @property
    def unscaled(self) -> sp.Expr:
        if self.kind != "exact":
            return from_decimal(Decimal(self.text))
        return read(self.text).value

    @property
    def value(self) -> sp.Expr:
        return self.unscaled / 100 if self.is_percentage else self.unscaled


def is_absent(datum: Datum) -> bool:
    return not datum.fault and bool(_NO_VALUE.fullmatch(_plain(datum.text)))


def looks_like_number(datum: Datum) -> bool:
    text = _parts(datum.stored or datum.text)[0]
    return any(pattern.fullmatch(text) for pattern in (_DECIMAL, _FRACTION, _INFINITY))


def is_interval(datum: Datum) -> bool:
    return len(_parts(datum.text)) > 1


def starts_as_number(datum: Datum) -> bool:
    """A damaged number must be refused, and not passed over as words."""
    is_damaged = re.match(r"\W*\d", datum.text) and not re.search(r"[^\W\d]{3}", datum.text)
    return bool(datum.fault or is_damaged or looks_like_number(datum))


class Spelling:
    """How a file writes its numbers: what its other cells, its separator or the user say of 1,234 and 1.234."""

    def __init__(self, data: Iterable[Datum], separator: str, decimal: str | None) -> None:
        self._stated = decimal
        evident, doubtful = set(), set()
        for text in (part for datum in data if datum.stored is None for part in _parts(datum.text)):
            found = _DECIMAL.fullmatch(text)
            if found and _EITHER_WAY.fullmatch(found[2]) and not found[3]:
                doubtful.add(found[2][-4])
            elif found and (mark := _evident_mark(found[2])):
                evident.add(mark)
        usual = {".", ","} if separator == ";" else {"."}
        marks = evident or (doubtful if doubtful <= usual else set())
        self._mark = marks.pop() if len(marks) == 1 else None

    def figure(self, datum: Datum) -> Figure:
        """The cell as it is shown. An `InputError` says what is wrong with it, in words that follow its text."""
        if datum.fault:
            raise InputError(datum.fault)
        if len(datum.text) > MAX_DIGITS:
            raise InputError(f"is past the limit of {MAX_DIGITS:,} digits")
        centre, *rest = (self._number(text, is_stored=datum.stored is not None) for text in _parts(datum.text))
        if not rest:
            return centre
        (margin,) = rest
        if "exact" in (centre.kind, margin.kind) or margin.text.startswith("-"):
            raise InputError("is no interval: it needs two decimals, of which the second is not negative")
        if centre.is_percentage != margin.is_percentage:
            raise InputError("may be read in two ways; give both numbers a % sign, or neither")
        # A program prints 5.2 ± 1.1e-03, but a person may mean the power for both.
        is_printed_by_a_program = re.search(r"(?<![\d.,])[1-9]([.,]\d*)?[ed][+-]?\d+\)?$", datum.text, re.IGNORECASE)
        if (centre.kind, margin.kind) == ("fixed", "scientific") and not is_printed_by_a_program:
            raise InputError("may be read in two ways; write (a ± b) × 10^n, or give each number its own power")
        return centre._replace(margin=margin)

    def _number(self, text: str, *, is_stored: bool) -> Figure:
        if found := _INFINITY.fullmatch(text):
            return Figure(f"{found[1].strip('+')}oo", "exact")
        if found := _FRACTION.fullmatch(text):
            if not Decimal(found[2]):
                raise InputError("divides by zero")
            return Figure(f"{Decimal(found[1])}/{Decimal(found[2])}", "exact")
        found = _DECIMAL.fullmatch(text)
        if not found and re.fullmatch(r"[+-]?[\d.,]+ ?\([+-]?[\d.,]+\)", text):
            raise InputError(
                "is not a number: the brackets may hold an error or a power of ten; write 1.09 ± 0.02 or 1.09e2"
            )
        if not found:
            raise InputError("is not a number")
        sign, body, power, percent = found.groups()
        digits = body if is_stored else self._ungrouped(body, has_power=bool(power))
        if power and abs(Decimal(power)) > MAX_DECIMAL_EXPONENT - len(digits):
            raise InputError(f"is past the limit of 1e±{MAX_DECIMAL_EXPONENT} on written numbers")
        number = f"{Decimal(sign + digits):f}"
        return Figure(
            f"{number}e{Decimal(power)}" if power else number, "scientific" if power else "fixed", bool(percent)
        )

    def parameter(self, datum: Datum) -> sp.Expr:
        """The cell's exact value, with all the digits that a workbook keeps."""
        if datum.stored is not None:
            return self.figure(Datum(datum.stored, datum.stored)).value
        if _IRRATIONAL.search(datum.text) and not datum.fault:
            try:
                value = read(datum.text.removeprefix("'")).value
            except InputError:
                value = None
            if isinstance(value, sp.Expr) and is_constant(value) and guarded(value).is_real:
                return value
        figure = self.figure(datum)
        if figure.margin:
            raise InputError("is an interval, where one exact number is needed")
        return figure.value

    def _ungrouped(self, body: str, *, has_power: bool) -> str:
        mark = _evident_mark(body)
        if _EITHER_WAY.fullmatch(body) and not has_power:
            if not self._stated and mark != self._mark:
                raise InputError(
                    f"may be {body.replace(',', '.')} or {body.replace(mark, '')}; "
                    "say which with --decimal point or --decimal comma"
                )
            mark = self._stated or mark
        whole, _, fraction = body.rpartition(mark) if mark and mark in body else (body, "", "")
        is_whole = re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*", whole) and not (mark and mark in whole)
        if not is_whole or not re.fullmatch(r"\d*|(\d{3} )+\d{1,4}|(\d{5} )+\d{1,5}", fraction):
            raise InputError("is not a number")
        return f"{re.sub('[^0-9]', '', whole) or 0}.{fraction.replace(' ', '')}"


def _evident_mark(body: str) -> str:
    """The last point or comma, unless it is repeated and so only groups digits."""
    marks = re.findall("[.,]", body)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""


def _parts(text: str) -> list[str]:
    """A number, or the centre and the margin of an interval."""
    text = _plain(text)
    if text.count("±") != 1 or len(text) > MAX_DIGITS:
        return [text]
    if shared := _SHARED_FACTOR.fullmatch(text):
        return [_plain(part) + (shared[3] or "") for part in shared.groups()[:2]]
    found = _PLUS_OR_MINUS.fullmatch(text)
    return [_plain(found[1]), _plain(found[2] or found[3])] if found else [text]


def _plain(text: str) -> str:
    if text.isascii() and text.replace(".", "").isdigit():
        return text
    text = re.sub(r"^\*\*([^*]+)\*\*$", r"\1", text)  # bold, in Markdown
    # A spreadsheet keeps a number's zeros if it is written as ="0.50" or '0.50.
    text = re.sub(r"""^="(.*)"$|^'(.*?)'?$|^\$([^$]+)\$$""", r"\1\2\3", text.translate(_SIGNS)).strip()
    text = re.sub(r"\$\\pm\$|\\pm(?![a-z])|\+/?-", "±", text)
    text = re.sub(r" ?\\(times|cdot) ?", "×", text)
    text = _POWER_IN_BRACKETS.sub(r"\1e\2", text)
    return _POWER_OF_TEN.sub(lambda power: f"e{power[1] or power[2].translate(_SUPERSCRIPTS)}", text)
