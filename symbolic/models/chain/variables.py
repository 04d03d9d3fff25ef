"""The variables of a chain's state, and the functions and conditions that users write in them."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.errors import InputError, shown, suggestion
from symqueue.symbolic.core.exact import without_floats
from symqueue.symbolic.models.chain.printing import readable


class StateVariable(sp.Symbol):
    """A variable that belongs to its chain. It differs from the user's symbol of that name, so in
    `chain.stationary(n).pmf(n)` a value for n reaches only the second."""

    def __new__(cls, name: str, **_: Any) -> Self:
        return super().__new__(cls, name, integer=True)


class BindsState(sp.Basic):
    """State variables are bound within a chain and its laws, as the index of a sum is."""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        found = set().union(*(argument.free_symbols for argument in self.args))
        return {symbol for symbol in found if not isinstance(symbol, StateVariable)}

    def _from_outside(self, values: Mapping[Any, Any]) -> dict[Any, Any]:
        """The part of a substitution that reaches within. One chain's measure may be a number in another."""
        return {old: new for old, new in values.items() if not isinstance(old, StateVariable)}

    def _xreplace(self, rule: Mapping[Any, Any]) -> tuple[sp.Basic, bool]:
        return super()._xreplace(self._from_outside(rule) if isinstance(rule, dict) else rule)

    def _sympystr(self, printer: Any) -> str:
        return super()._sympystr(readable(printer))


def indicator(condition: Boolean) -> sp.Expr:
    return sp.Piecewise((1, condition), (0, True))


def variables_in(expression: sp.Basic) -> set[StateVariable]:
    return {symbol for symbol in expression.free_symbols if isinstance(symbol, StateVariable)}


def as_symbol(value: Any) -> sp.Symbol:
    """A variable as users name it: a symbol, or its name."""
    if isinstance(value, str) and value.isidentifier():
        return sp.Symbol(value)
    if not isinstance(value, sp.Symbol):
        raise InputError(f"a variable of a chain must be a symbol, got {shown(value)}")
    return value


def as_condition(value: Any, name: str) -> Boolean:
    if value is False:
        raise InputError(f"{name} is always false; in Python, write equality as sympy.Eq(a, b), and join with & and |")
    if value is True:
        return sp.true
    if not isinstance(value, Boolean) or value.is_Symbol:
        hint = "; parse(text) reads text" if isinstance(value, str) else ""
        raise InputError(f"{name} must be a condition such as n > 0, got {shown(value)}{hint}")
    return without_floats(value)


def unknown_variable(name: str, variables: Iterable[sp.Symbol]) -> InputError:
    names = [variable.name for variable in variables]
    return InputError(f"unknown variable {name}: those of this chain are {', '.join(names)}{suggestion(name, names)}")
