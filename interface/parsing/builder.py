"""Walk the syntax tree of a formula, and build the expression. Both notations end here."""

import ast
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.derivations.checking.singularities import parts_with_poles
from symqueue.parsing.clauses import clauses_of
from symqueue.parsing.syntax import text_of
from symqueue.parsing.vocabulary import CONSTANTS, call, callable_named, member
from symqueue.symbolic.core.conditioned import applied, conditions_of, source_of, without_conditions
from symqueue.symbolic.core.constant import guarded, kept_apart
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import exact, from_decimal
from symqueue.symbolic.core.growth import built

RELATIONS = {ast.Eq: sp.Eq, ast.NotEq: sp.Ne, ast.Lt: sp.Lt, ast.LtE: sp.Le, ast.Gt: sp.Gt, ast.GtE: sp.Ge}
_NOT_NUMBERS = {"nan": "NaN is not a number", "inf": "write oo for infinity", "infinity": "write oo for infinity"}


class Builder(ast.NodeVisitor):
    """Arithmetic, comparisons and calls. `FormBuilder` adds what binds a variable."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values
        self.conditions: list[Boolean] = []
        self.partial: dict[sp.Expr, None] = {}
        """The parts that may lack a value somewhere."""

    def generic_visit(self, node: Any) -> Any:
        raise InputError(f"{shown(text_of(node))} is not allowed in an expression")

    def _value(self, node: ast.expr) -> Any:
        """What stands where a number is expected."""
        return self.visit(node)

    def _number(self, node: ast.expr) -> sp.Expr:
        if isinstance(node, ast.List) and len(node.elts) == 1:  # brackets that only group
            return self._number(node.elts[0])
        value = self._value(node)
        return value if isinstance(value, sp.Expr) else exact(value, shown(text_of(node)))

    def _noted(self, value: Any) -> Any:
        self.conditions += conditions_of(value)
        return self._partial(value)

    def _partial(self, value: Any) -> Any:
        if isinstance(value, sp.Expr) and value.free_symbols:
            source = source_of(value)
            free = source.free_symbols
            self.partial |= dict.fromkeys(part for part in parts_with_poles(source) if part.free_symbols <= free)
        return self._defined(value)

    def _defined(self, value: Any) -> Any:
        if value is sp.zoo or value is sp.nan:
            raise InputError("the expression is undefined: it has a division by zero, a pole, or oo - oo")
        return value

    def visit_Constant(self, node: ast.Constant) -> Any:
        if isinstance(node.value, str | sp.Basic):  # a law that `let` gave as an object
            return node.value
        try:
            return from_decimal(Decimal(repr(node.value)))
        except InvalidOperation:
            return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> Any:
        name = node.id
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name.startswith("_") or name.lower() in _NOT_NUMBERS:
            raise InputError(
                f"{shown(name, 40)} cannot be a symbol: {_NOT_NUMBERS.get(name.lower(), 'it starts with _')}"
            )
        return self._values.get(name, sp.Symbol(name, real=True))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> Any:
        if isinstance(node.op, ast.Not):
            return sp.Not(self.condition(node.operand), evaluate=False)
        if isinstance(node.op, ast.Invert):
            return self.generic_visit(node)
        return -self._number(node.operand) if isinstance(node.op, ast.USub) else self._number(node.operand)

    def visit_BinOp(self, node: ast.BinOp) -> sp.Expr:
        chain = [node]
        while isinstance(chain[-1].left, ast.BinOp):
            chain.append(chain[-1].left)
        value = self._number(chain[-1].left)
        for step in reversed(chain):
            value = self._defined(self._operation(step, value, self._number(step.right)))
        return value

    def _operation(self, node: ast.BinOp, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        match node.op:
            case ast.Add() | ast.Sub():
                return self._joined(sp.Add, left, right if isinstance(node.op, ast.Add) else -right)
            case ast.Mult() | ast.Div():
                return self._joined(
                    sp.Mul, left, right if isinstance(node.op, ast.Mult) else self._power(right, -sp.S.One)
                )
            case ast.Pow():
                return self._power(left, right)
        return self.generic_visit(node)

    def _joined(self, operation: type, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        if right.has(sp.oo) and left.has(sp.oo):  # oo - oo and oo/oo have no value
            self.partial[operation(without_conditions(left), without_conditions(right), evaluate=False)] = None
        return applied(partial(built, operation), left, right)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        return self._partial(applied(partial(built, sp.Pow), base, exponent))

    def visit_Compare(self, node: ast.Compare) -> Boolean:
        if len(node.ops) == 1 and isinstance(node.ops[0], ast.Is):
            return applied(_is_whole, self._number(node.left))
        kinds = [RELATIONS.get(type(op)) or self.generic_visit(node) for op in node.ops]

        def compare(*values: sp.Expr) -> Boolean:
            sides = kept_apart(map(guarded, values))
            # Left unevaluated: deciding a comparison is the work of `check`.
            relations = [kind(a, b, evaluate=False) for kind, a, b in zip(kinds, sides, sides[1:], strict=False)]
            return relations[0] if len(relations) == 1 else sp.And(*relations, evaluate=False)

        return applied(compare, *(self._number(side) for side in (node.left, *node.comparators)))

    def visit_BoolOp(self, node: ast.BoolOp) -> Boolean:
        connective = sp.And if isinstance(node.op, ast.And) else sp.Or
        return connective(*map(self.condition, node.values), evaluate=False)

    def condition(self, node: ast.expr) -> Boolean:
        if isinstance(node, ast.Tuple) and node.elts:
            return sp.And(*map(self.condition, clauses_of(node)), evaluate=False)
        value = self.visit(node)
        if not isinstance(value, Boolean) or value.is_Symbol:
            raise InputError(f"{shown(text_of(node))} is not a comparison")
        return value

    def visit_List(self, node: ast.List | ast.Tuple) -> list[Any]:
        return [self.visit(element) for element in node.elts]

    visit_Tuple = visit_List

    def visit_Dict(self, node: ast.Dict) -> dict[sp.Expr, Any]:
        keys = [self._number(key) if key else self.generic_visit(node) for key in node.keys]
        if len(set(keys)) < len(keys):
            raise InputError(f"a value is listed twice in {shown(text_of(node, 60))}")
        return dict(zip(keys, map(self.visit, node.values), strict=True))

    def visit_Attribute(self, node: ast.Attribute) -> Any:
        return self._noted(member(self.visit(node.value), node.attr))

    def visit_Call(self, node: ast.Call) -> Any:
        function = callable_named(node.func.id) if isinstance(node.func, ast.Name) else self.visit(node.func)
        read = self._value if isinstance(function, partial) else partial(self._argument, node)
        arguments = list(map(read, node.args))
        names = [keyword.arg or self.generic_visit(node) for keyword in node.keywords]
        if len(set(names)) < len(names):
            raise InputError(f"an argument is given twice in {shown(text_of(node, 60))}")
        named = {name: self._argument(node, keyword) for name, keyword in zip(names, node.keywords, strict=True)}
        if isinstance(function, partial):
            return self._noted(applied(lambda *values: call(function, list(values), named), *arguments))
        return self._noted(call(function, arguments, named))

    def _argument(self, call: ast.Call, part: ast.expr | ast.keyword) -> Any:
        return self.visit(part.value if isinstance(part, ast.keyword) else part)


def _is_whole(number: sp.Expr) -> Boolean:
    return sp.Contains(guarded(number), sp.S.Integers, evaluate=False)
