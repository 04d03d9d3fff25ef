"""A number as a spreadsheet's format shows it."""

import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

SPREADSHEET_DIGITS = 15

_WIDE = Context(prec=1000, rounding=ROUND_HALF_UP)
_LITERAL = r'"[^"]*"|\[[^\]]*\]|[\\_*].'
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_CONDITION = re.compile(rf"\[ *(<>|[<>]=?|=) *({_NUMBER}) *\]")
_COMPARISONS = {
    **dict.fromkeys(("<", "lessThan"), operator.lt),
    **dict.fromkeys(("<=", "lessThanOrEqual"), operator.le),
    **dict.fromkeys((">", "greaterThan"), operator.gt),
    **dict.fromkeys((">=", "greaterThanOrEqual"), operator.ge),
    **dict.fromkeys(("=", "equal"), operator.eq),
    **dict.fromkeys(("<>", "notEqual"), operator.ne),
}


class Rule(NamedTuple):
    """One of conditional formatting, which sets a number format."""

    priority: int
    areas: list[tuple[int, int, int, int]]
    """Left, top, right and bottom."""
    test: str | None
    operands: list[str]
    pattern: str

    def holds(self, number: Decimal) -> bool | None:
        """None for all but a comparison with constants."""
        if not self.operands or not all(re.fullmatch(_NUMBER, text) for text in self.operands):
            return None
        limits = sorted(map(Decimal, self.operands))
        if self.test in ("between", "notBetween"):
            return (limits[0] <= number <= limits[-1]) == (self.test == "between")
        return _COMPARISONS[self.test](number, limits[0]) if self.test in _COMPARISONS else None


def pattern_for(number: Decimal, row: int, column: int, own: str, rules: list[Rule]) -> str | None:
    """The format that a cell is shown in, or None if that cannot be told."""
    for rule in rules:
        if any(left <= column <= right and top <= row <= bottom for left, top, right, bottom in rule.areas):
            holds = rule.holds(number)
            if holds is not False:
                return rule.pattern if holds else None
    return own


def displayed(number: Decimal, pattern: str) -> str:
    """A number with the digits that its format gives it, or the text that stands in its place."""
    section = _section(number, pattern)
    code = re.sub(_LITERAL, "", section)
    if re.search("general|@", code, re.IGNORECASE):
        return str(number)
    if fraction := re.search(r"[?#0]\s*/\s*([1-9]\d*|[?#0]+)", code):
        if fraction[1][0] not in "?#0":
            return f"{round(number * int(fraction[1]))}/{fraction[1]}"
        nearest = Fraction(number).limit_denominator(10 ** len(fraction[1]) - 1)
        return f"{nearest.numerator}/{nearest.denominator}"
    code = re.sub(r"[\s'’]", "", code)  # these only group the digits, as in # ##0.00
    digits = re.search(r"(?=\.?[0#?])([0#?,]*)(?:\.([0#?]*))?(,*)(E[+-])?", code, re.IGNORECASE)
    if digits is None or (number == 0 and "0" not in digits[0]):  # as in the accounting format's "-"??
        return _words(section)
    whole, decimals, commas, exponent = (part or "" for part in digits.groups())
    percent = "%" * ("%" in code)
    number = number.scaleb(2 if percent else 0, _WIDE)
    power = 3 * (len(whole + commas) - len((whole + commas).rstrip(",")))  # each last comma divides by 1000
    if exponent and number:
        stride = max(len(whole.replace(",", "")), 1)  # 3 in the engineering format, ##0.0E+0
        power = number.adjusted() // stride * stride + (not whole)
        rounded = Decimal(_rounded(number, power, decimals)).scaleb(power, _WIDE)  # 9.99 may become 1.0e1
        power = rounded.adjusted() // stride * stride + (not whole) if rounded else power
    return f"{_rounded(number, power, decimals)}{f'e{power}' if exponent or power else ''}{percent}"


def ends_in_percent(number: Decimal, pattern: str) -> bool:
    """Also if the sign is quoted, as in 0.0"%", which shows 12.5 as 12.5%."""
    return _words(_section(number, pattern)).endswith("%")


def _rounded(number: Decimal, power: int, decimals: str) -> str:
    # A format can show more places than a spreadsheet keeps, and pads them with zeros.
    kept = max(SPREADSHEET_DIGITS - 1 - number.adjusted() + power, 0) if number else len(decimals)
    places, needed = min(len(decimals), kept, 30), len(decimals.rstrip("#?"))
    whole, _, fraction = (
        f"{number.scaleb(-power, _WIDE).quantize(Decimal(1).scaleb(-places), context=_WIDE):f}".partition(".")
    )
    return f"{whole}.{fraction[:needed]}{fraction[needed:].rstrip('0')}".removesuffix(".")


def _section(number: Decimal, pattern: str) -> str:
    """Without conditions, the sections are for positive numbers, negative ones, and zero. A fourth is for text."""
    sections = [""]
    for part in re.findall(f"{_LITERAL}|.", pattern, re.DOTALL):
        sections[-1:] = [sections[-1], ""] if part == ";" else [sections[-1] + part]
    if len(sections) > 1 and "@" in re.sub(_LITERAL, "", sections[-1]):
        sections.pop()
    conditions = [_CONDITION.search(re.sub(r'"[^"]*"', "", section)) for section in sections[:3]]
    by_sign = [[True], [number >= 0, True], [number > 0, number < 0, True]][len(conditions) - 1]
    for section, condition, usual in zip(sections, conditions, by_sign, strict=False):
        if _COMPARISONS[condition[1]](number, Decimal(condition[2])) if condition else usual:
            return section if re.sub(r"\[[^\]]*\]", "", section) or not section else "General"
    return "General"


def _words(section: str) -> str:
    """What a section without digits shows, but for its padding and its currency sign."""
    return re.sub(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|[?#]', r"\1\2", section).strip(" $€£¥")
