"""The names that text may use, and the calls that it may make."""

import importlib
import inspect
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import sympy as sp

from symqueue.parsing.syntax import FORM_ALIASES, FORMS
from symqueue.symbolic.core.conditioned import conditions_of, without_conditions
from symqueue.symbolic.core.constant import decided, guarded, guarded_parameter, kept_apart
from symqueue.symbolic.core.errors import InputError, SymqueueError, shown, suggestion
from symqueue.symbolic.core.exact import exact
from symqueue.symbolic.core.growth import built, sealed_if_long
from symqueue.symbolic.core.parametric import Parametric

CONSTANTS = {"pi": sp.pi, "π": sp.pi, "oo": sp.oo, "True": True, "False": False}

_ONE_ARGUMENT = "exp log sin cos tan asin acos atan sinh cosh tanh erf erfc gamma factorial floor ceiling sign LambertW"
_TWO_ARGUMENTS = "Mod binomial beta lowergamma uppergamma besseli besselk expint"
_ALIASES = {"ln": "log", "ceil": "ceiling", "Abs": "abs", "Min": "min", "Max": "max"}


def _function(name: str, function: Any, counts: range, *arguments: Any, **named: Any) -> sp.Expr:
    if named or len(arguments) not in counts:
        wanted = f"{counts[0]} argument{'s' * (counts[0] > 1)}{' or more' * (len(counts) > 2)}"
        raise InputError(f"{name} takes {wanted}, without names")
    if function is sp.hyper:
        return _hypergeometric(*arguments)
    values = [exact(argument, f"the argument of {name}") for argument in arguments]
    return built(sp.Pow, values[0], sp.S.Half) if function is sp.sqrt else built(function, *values)


def _hypergeometric(upper: Any, lower: Any, argument: Any) -> sp.Expr:
    if not (isinstance(upper, list) and isinstance(lower, list)):
        raise InputError("hyper takes two lists and a number, as in hyper([a], [b], z)")
    rows = [
        [guarded(exact(without_conditions(entry), "a parameter of hyper")) for entry in row] for row in (upper, lower)
    ]
    point = guarded(exact(argument, "the argument of hyper"))
    # SymPy would cancel a parameter that is in both lists, which is wrong for one that ends the series.
    return sp.hyper(*rows, point, evaluate=False)


@cache
def callables() -> dict[str, Callable[..., Any]]:
    plain = {name: (getattr(sp, name), range(1, 2)) for name in _ONE_ARGUMENT.split()}
    plain |= {name: (getattr(sp, name), range(2, 3)) for name in _TWO_ARGUMENTS.split()}
    plain |= {"sqrt": (sp.sqrt, range(1, 2)), "abs": (sp.Abs, range(1, 2)), "log": (sp.log, range(1, 3))}
    plain |= {"min": (sp.Min, range(1, 50)), "max": (sp.Max, range(1, 50))}
    plain |= {"Ei": (sp.Ei, range(1, 2)), "hyper": (sp.hyper, range(3, 4))}
    plain |= {alias: plain[name] for alias, name in _ALIASES.items()}
    exported = vars(importlib.import_module("symqueue.models")).items()
    classes = {name: value for name, value in exported if isinstance(value, type) and issubclass(value, Parametric)}
    return {**{name: partial(_function, name, *entry) for name, entry in plain.items()}, **classes}


def is_function(name: str) -> bool:
    """Whether a name before parentheses is always called. P is not, as in P(1 - P)."""
    return name in callables() or (name != "P" and name in (*FORMS, *FORM_ALIASES, "Var"))


def callable_named(name: str) -> Callable[..., Any]:
    if name in ("Cov", "cov", "Corr"):
        raise InputError(
            f"{name}(...) depends on how its variables are related, which a law does not say; use a symbol"
        )
    if name not in callables():
        as_factor = "" if name.startswith("_") else f"; if it is a factor, write {shown(name, 30)[1:-1]}*(...)"
        hint = suggestion(name, [*callables(), *FORMS]) or as_factor
        raise InputError(f"unknown function {shown(name, 40)}{hint}")
    return callables()[name]


@cache
def _members(kind: type) -> frozenset[str]:
    """What symqueue itself gives a law or a model; nothing that it inherits from SymPy."""
    own = (base for base in kind.__mro__ if issubclass(base, Parametric) and base is not Parametric)
    return frozenset(
        name for base in own for name in vars(base) if not name.startswith("_") and not hasattr(Parametric, name)
    )


def member(owner: Any, name: str) -> Any:
    if not isinstance(owner, Parametric):
        hint = "; call it first, with parentheses" if inspect.isroutine(owner) else ""
        what = getattr(owner, "__name__", None) or shown(owner, 40)
        raise InputError(f"{what} is not a model or a distribution, so it has no {shown(name, 40)}{hint}")
    kind: Any = type(owner)
    allowed = _members(kind)
    if name not in allowed:
        hint = suggestion(name, allowed) or f"; it has {', '.join(sorted(allowed))}"
        raise InputError(f"{shown(owner, 50)} has no {shown(name, 40)}{hint}")
    return getattr(owner, name)


def call(function: Any, arguments: list[Any], named: dict[str, Any]) -> Any:
    """Call what the text may call, and explain a wrong argument list in the user's terms."""
    if isinstance(function, partial):
        try:
            return function(*arguments, **named)
        except SymqueueError:
            raise
        except (ValueError, TypeError) as error:
            raise InputError(f"{function.args[0]}: {shown(error)}") from None
    is_class = isinstance(function, type)
    if not is_class and not inspect.ismethod(function):
        raise InputError(
            f"{shown(function, 60)} is not a function; leave out the parentheses, or write a * before them"
        )
    signature = inspect.signature(function.__new__ if is_class else function)
    parameters = list(signature.parameters.values())[is_class:]
    usage = f"{function.__name__}({', '.join(parameter.name for parameter in parameters)})"
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        names = [parameter.name for parameter in parameters]
        for name in sorted(named.keys() - names):
            raise InputError(f"{usage} has no argument {shown(name, 40)}{suggestion(name, names)}")
    try:
        bound = signature.replace(parameters=parameters).bind(*arguments, **named)
    except TypeError as error:
        raise InputError(f"{usage}: {error}") from None
    for name, value in bound.arguments.items():
        parameter = signature.parameters[name]
        takes_text = isinstance(parameter.default, str) or parameter.annotation in (str, str | None)
        if takes_text and isinstance(value, sp.Expr) and value.free_symbols:
            raise InputError(f"{usage}: write {name} in quotes; without them, {shown(value, 40)} is a formula")
    subject = [] if is_class else [function.__self__]
    values = kept_apart((sealed_if_long(guarded_parameter(value)) for value in (*arguments, *named.values())), subject)
    result = function(*values[: len(arguments)], **dict(zip(named, values[len(arguments) :], strict=True)))
    for condition in conditions_of(result) if isinstance(result, sp.Basic) else ():
        if decided(condition) is sp.false:
            raise InputError(f"{function.__name__}: the condition {shown(condition, 160)} does not hold")
    return result
