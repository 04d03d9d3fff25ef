"""Build expressions without letting SymPy start on a number that would fill the memory, such as 9^9^9."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symqueue.symbolic.errors import InputError, SymqueueError, UndefinedError, shown

MAX_EXACT_DIGITS = 20_000
MAX_FACTORIAL = 5_000
MAX_EXPANDED_ORDER = 200

_FACTORIALS = (sp.factorial, sp.gamma, sp.binomial, sp.RisingFactorial, sp.beta, sp.loggamma)
_EXPANDING = (sp.lowergamma, sp.uppergamma, sp.zeta, sp.polygamma, sp.expint)


def built(function: Any, *arguments: Any) -> Any:
    """`function(*arguments)`, unless the exact result would be past a limit."""
    if function is sp.Pow:
        _limit_power(*arguments)
    elif function is sp.exp:
        for term in sp.Add.make_args(arguments[0]):  # exp(n log(b)) becomes b^n
            for logarithm in term.atoms(sp.log):
                _limit_power(logarithm.args[0], term.as_coeff_Mul()[0])
    elif function in _FACTORIALS:
        _limit_size(function, arguments, MAX_FACTORIAL)
    elif function in _EXPANDING:
        _limit_size(function, arguments[:1], MAX_EXPANDED_ORDER)
    result = function(*arguments)
    if isinstance(result, sp.Expr) and _digits(result.as_coeff_Mul()[0]) > MAX_EXACT_DIGITS:
        raise InputError(f"an exact number would be past the limit of {MAX_EXACT_DIGITS} digits")
    return result


def substituted(expression: Any, values: Mapping[Any, Any]) -> Any:
    """`expression.xreplace(values)` under the same limits."""
    done = dict(values)

    def rebuild(node: Any) -> Any:
        if node not in done:
            arguments = [rebuild(argument) for argument in node.args]
            unchanged = all(new is old for new, old in zip(arguments, node.args, strict=True))
            done[node] = node if unchanged else built(node.func, *arguments)
        return done[node]

    try:
        return rebuild(expression)
    except SymqueueError:
        raise
    except (TypeError, ValueError) as error:  # SymPy's way to refuse to compare what is not real
        raise UndefinedError(f"the expression is undefined here: {shown(error)}") from None


def _digits(number: sp.Expr) -> int:
    return (max(abs(number.p), number.q).bit_length() - 1) * 3 // 10 if number.is_Rational else 0


def _limit_power(base: sp.Expr, exponent: sp.Expr) -> None:
    if base is sp.E:
        return
    size = abs(exponent.as_coeff_Add()[0])
    if not size.is_Rational:
        return
    for factor in sp.Mul.make_args(base):
        number, power = factor.as_base_exp()
        if number.is_Rational and power.is_Rational and abs(number) not in (0, 1):
            bits = max(abs(number.p), number.q).bit_length() - 1
            if bits * size * abs(power) * 3 > 10 * MAX_EXACT_DIGITS:
                raise InputError(
                    f"({shown(base, 30)})^({shown(exponent, 30)}) would be past the limit of {MAX_EXACT_DIGITS} digits "
                    "on exact numbers"
                )


def _limit_size(function: Any, arguments: tuple[Any, ...], limit: int) -> None:
    for argument in arguments:
        if argument.is_Rational and abs(argument) > limit:
            raise InputError(f"{function.__name__} of {shown(argument, 30)} is past the limit of {limit}")
