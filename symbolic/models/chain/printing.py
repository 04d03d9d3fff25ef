"""Chains as text that `parse` reads back. SymPy would write a condition as `Eq(a, 0) & (n > 1)`."""

from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction
from sympy.printing.str import StrPrinter


class _ChainPrinter(StrPrinter):
    def _print_Relational(self, relation: Relational) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, condition: BooleanFunction) -> str:
        return " and ".join(map(self._operand, condition.args))

    def _print_Or(self, condition: BooleanFunction) -> str:
        return " or ".join(map(self._operand, condition.args))

    def _print_Not(self, condition: BooleanFunction) -> str:
        return f"not ({self._print(condition.args[0])})"

    def _print_Xor(self, condition: BooleanFunction) -> str:
        return f"({self._print(condition.to_nnf(simplify=False))})"

    _print_ITE = _print_Implies = _print_Equivalent = _print_Xor

    def _print_Contains(self, condition: sp.Contains) -> str:
        member, among = map(self._print, condition.args)
        return f"{member} is whole" if condition.args[1] == sp.S.Integers else f"Contains({member}, {among})"

    def _print_Exp1(self, number: sp.Expr) -> str:
        return "exp(1)"

    def _operand(self, condition: sp.Basic) -> str:
        text = self._print(condition)
        return f"({text})" if isinstance(condition, sp.And | sp.Or) else text


def readable(printer: Any) -> Any:
    """Ours in place of the printer of `str`. Any other has its own way with conditions."""
    return _ChainPrinter(printer._settings) if type(printer) is StrPrinter else printer
