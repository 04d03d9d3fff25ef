"""Users' symbols and assumptions."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.conditions import Conditions, conjuncts, merged
from symqueue.symbolic.errors import InputError, shown
from symqueue.symbolic.exact import without_floats

_SIGNS = {"positive": sp.Gt, "negative": sp.Lt, "nonnegative": sp.Ge, "nonpositive": sp.Le, "nonzero": sp.Ne}


def unified(*expressions: Any) -> list[Any]:
    """The expressions with one symbol for each name. `Symbol("x")` and the real `x` of `parse` mean the same."""
    by_name: dict[str, set[sp.Symbol]] = {}
    for expression in expressions:
        for symbol in expression.free_symbols:
            if not symbol.is_Dummy:
                by_name.setdefault(symbol.name, set()).add(symbol)
    renaming: dict[sp.Symbol, sp.Symbol] = {}
    for name, symbols in by_name.items():
        if len(symbols) > 1:
            facts = {fact for symbol in symbols for fact in symbol.assumptions0.items()}
            if len(dict(facts)) < len(facts):
                raise InputError(f"two symbols are named {name}, with assumptions that contradict each other")
            renaming |= dict.fromkeys(symbols, sp.Symbol(name, **dict(facts)))
    return [expression.xreplace(renaming) if renaming else expression for expression in expressions]


def declared_conditions(symbol: sp.Symbol) -> Conditions:
    """What a symbol's own assumptions demand. SymPy has used them already, so a value must keep them."""
    found = [relation(symbol, 0, evaluate=False) for fact, relation in _SIGNS.items() if symbol.assumptions0.get(fact)][
        :1
    ]
    if symbol.is_integer:
        parity = {True: symbol / 2, False: (symbol + 1) / 2, None: symbol}[symbol.is_even]
        found.append(sp.Contains(parity, sp.S.Integers, evaluate=False))
    return tuple(found)


def as_conditions(assume: Any) -> Conditions:
    """One SymPy relation or several, as users give them for `assume`."""
    several = isinstance(assume, Iterable) and not isinstance(assume, str)
    found: list[Boolean] = []
    for condition in assume if several else [assume]:
        if condition is False or condition is sp.false:
            raise InputError("an assumption is false for all values; in Python, write equality as sympy.Eq(a, b)")
        if condition is True or condition is sp.true:
            continue
        if not isinstance(condition, Boolean) or condition.is_Symbol or condition.has(sp.AppliedPredicate):
            hint = "; parse(text) reads text" if isinstance(condition, str) else ""
            raise InputError(f"each assumption must be a relation such as x < 1, got {shown(condition)}{hint}")
        found.extend(map(without_floats, conjuncts(condition)))
    return merged(found)
