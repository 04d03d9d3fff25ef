"""The door: whatever users pass as a number becomes an exact SymPy expression here."""

import datetime
import numbers
import re
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symqueue.symbolic.core.constant import guarded_parameter, is_unreal
from symqueue.symbolic.core.errors import InputError, shown, suggestion

MAX_DECIMAL_EXPONENT = 10_000

_WRITTEN = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,9})?)(?:/(\d+))?")


def exact(value: Any, name: str = "the value") -> sp.Expr:
    """`value` with no rounding left in it. A float means the decimal that it prints as."""
    result = _convert(value, name)
    if result is sp.nan or result is sp.zoo:
        raise InputError(f"{name} must be a number, got {'NaN' if result is sp.nan else 'a division by zero'}")
    return result


def real(value: Any, name: str, *, infinite: bool = False) -> sp.Expr:
    """An exact real parameter, which may be symbolic."""
    result = exact(value, name)
    if result.is_Rational:
        return result
    result = guarded_parameter(result)
    if is_unreal(result):
        raise InputError(f"{name} must be real, got {shown(result)}")
    if not infinite and result.is_infinite:
        raise InputError(f"{name} must be finite, got {result}")
    return result


def reals(values: Any, name: str) -> sp.Tuple:
    """A non-empty sequence of exact real parameters."""
    return sp.Tuple(*(real(value, f"each entry of {name}") for value in listed(values, name)))


def listed(values: Any, name: str) -> list[Any]:
    """The entries of a non-empty sequence."""
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable | sp.MatrixBase):
        raise InputError(f"{name} must be a list, got {shown(values)}")
    entries = list(values)
    if not entries:
        raise InputError(f"{name} must not be empty")
    return entries


def whole(value: Any, name: str, lowest: int = 0, highest: int | None = None) -> int:
    """A whole number that must be known now, such as an order or a count of digits."""
    result = sp.Symbol("None") if value is None else exact(value, name)
    if not result.is_Integer or result.p < lowest or (highest is not None and result.p > highest):
        allowed = f"of at least {lowest}" if highest is None else f"from {lowest} to {highest}"
        raise InputError(f"{name} must be a whole number {allowed}, got {shown(result)}")
    return int(result)


def one_of(value: Any, name: str, allowed: Iterable[str]) -> str:
    """One of a few named options."""
    options = list(allowed)
    if isinstance(value, str) and value in options:
        return value
    hint = suggestion(value, options) if isinstance(value, str) else ""
    raise InputError(f"{name} must be one of {', '.join(options)}, got {shown(value)}{hint}")


def refuse_times(value: Any, name: str) -> None:
    """Durations and dates, one or an array of them, are no numbers until a unit is chosen."""
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if isinstance(value, datetime.timedelta) or kind == "m":
        unit = 'numpy.timedelta64(1, "s")' if kind else "datetime.timedelta(seconds=1)"
        raise InputError(
            f"{name} must be a plain number, not a timedelta; choose one unit of time for the whole model, "
            f"and divide by it, as in t / {unit} for seconds"
        )
    if isinstance(value, datetime.date | datetime.time) or kind == "M":
        raise InputError(
            f"{name} must be a plain number, not a date or a time of day; "
            "pass a length of time, as in (end - start) / datetime.timedelta(seconds=1)"
        )


def from_decimal(number: Decimal) -> sp.Expr:
    if number.is_nan():
        return sp.nan
    if number.is_infinite():
        return sp.oo if number > 0 else -sp.oo
    if number and abs(number.adjusted()) > MAX_DECIMAL_EXPONENT:
        raise InputError(f"{shown(number)} is past the limit of 1e±{MAX_DECIMAL_EXPONENT} on written numbers")
    return sp.Rational(*number.as_integer_ratio()) if number else sp.S.Zero


def without_floats(node: sp.Basic) -> sp.Basic:
    floats = () if node.is_Atom and not node.is_Float else node.atoms(sp.Float)
    return node.xreplace({number: _from_float(number) for number in floats}) if floats else node


def warn_of_rounding(*expressions: Any) -> None:
    """SymPy computes with floats at once, so `formula.subs(x, 0.5)` has lost its digits before it gets here."""
    for expression in expressions:
        for number in expression.atoms(sp.Float) if isinstance(expression, sp.Basic) else ():
            if number._prec <= 53 and len(repr(float(number)).partition("e")[0].replace(".", "").strip("-0")) >= 14:
                warnings.warn(
                    f"{number} looks like a rounded result, and is taken as exact; substitute exact numbers such as "
                    "Rational(1, 2), or use lambdify, which makes floats exact first",
                    stacklevel=4,
                )
                return


def _from_float(number: sp.Float) -> sp.Expr:
    as_double = float(number)
    is_double = number._prec == 53 and sp.Float(as_double) == number
    return from_decimal(Decimal(repr(as_double) if is_double else str(number)))


def _convert(value: Any, name: str) -> sp.Expr:
    if type(value) is int:
        return sp.Integer(value)
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        return without_floats(value)
    if isinstance(value, bool):
        raise InputError(f"{name} must be a number, got {value}")
    refuse_times(value, name)  # NumPy counts a timedelta among the integers
    if isinstance(value, numbers.Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, str) and (written := _WRITTEN.fullmatch(value)):
        return from_decimal(Decimal(written[1])) / from_decimal(Decimal(written[2] or 1))
    if isinstance(value, Decimal):
        return from_decimal(value)
    if hasattr(value, "_mpf_") and not isinstance(value, sp.Basic):
        sign, mantissa, exponent, _ = value._mpf_
        if not mantissa:
            return sp.S.Zero if not exponent else from_decimal(Decimal(float(value)))
        if abs(exponent) > 100 * MAX_DECIMAL_EXPONENT:
            raise InputError(f"{name} is too large or too small to be made exact: {shown(value)}")
        return (-1) ** sign * sp.Integer(int(mantissa)) * sp.Integer(2) ** exponent
    if isinstance(value, numbers.Real):
        return from_decimal(Decimal(str(value)))
    if isinstance(value, numbers.Complex):
        return _convert(value.real, name) + sp.I * _convert(value.imag, name)
    raise InputError(f"{name} must be a number or a SymPy expression, got {shown(value)}{_hint(value)}")


def _hint(value: Any) -> str:
    if isinstance(value, str):
        return "; parse(text) reads text"
    if hasattr(value, "cdf"):
        return "; ask it for a measure, such as .mean() or .cdf(x)"
    if hasattr(value, "ndim"):
        return "; for arrays, use lambdify(..., digits=None)"
    if isinstance(value, Relational):
        return "; check judges a relation"
    if hasattr(value, "conditions"):
        return "; ask it for one of its measures"
    return "; call it, with parentheses" if callable(value) else ""
