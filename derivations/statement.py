"""What `check` is asked: two sides, a relation, and the conditions."""

from dataclasses import dataclass
from typing import Any, Self

import sympy as sp
from sympy.core.relational import Relational

from symqueue.symbolic.conditions import Conditions, conditions_of, merged
from symqueue.symbolic.errors import InputError, shown
from symqueue.symbolic.exact import exact, one_of, warn_of_rounding
from symqueue.symbolic.symbols import as_conditions, unified

RELATIONS = {"==": "=", "<=": r"\le", "<": "<", ">=": r"\ge", ">": ">"}
"""Each relation, and its LaTeX."""


@dataclass(frozen=True)
class Statement:
    lhs: sp.Expr
    rhs: sp.Expr
    relation: str
    conditions: Conditions

    @classmethod
    def of(cls, lhs: Any, rhs: Any = None, relation: str = "==", assume: Any = ()) -> Self:
        """From two sides, or from one SymPy relation."""
        carried = [conditions_of(side) for side in (lhs, rhs) if isinstance(side, sp.Basic)]
        warn_of_rounding(lhs, rhs)
        if rhs is None:
            lhs, rhs, relation = _sides(lhs)
        sides = exact(lhs, "the left side"), exact(rhs, "the right side")
        left, right, conditions = unified(*sides, sp.Tuple(*merged(*carried, as_conditions(assume))))
        return cls(left, right, one_of(relation, "relation", RELATIONS), as_conditions(conditions))

    @property
    def gap(self) -> sp.Expr:
        return self.lhs - self.rhs

    @property
    def everything(self) -> sp.Tuple:
        return sp.Tuple(self.lhs, self.rhs, *self.conditions)

    @property
    def symbols(self) -> list[sp.Symbol]:
        return sorted(self.everything.free_symbols, key=sp.default_sort_key)

    @property
    def abstract_laws(self) -> list[sp.Basic]:
        parts = sp.preorder_traversal(self.everything)
        return sorted({part for part in parts if getattr(part, "_abstract", False)}, key=sp.default_sort_key)

    def replaced(self, values: dict[Any, Any]) -> Self:
        """With some parts replaced. Raises `InputError` if that makes a condition false."""
        conditions = as_conditions([condition.xreplace(values) for condition in self.conditions])
        return type(self)(self.lhs.xreplace(values), self.rhs.xreplace(values), self.relation, conditions)

    def __str__(self) -> str:
        return f"{self.lhs} {self.relation} {self.rhs}"

    def latex(self) -> str:
        return f"{sp.latex(self.lhs)} {RELATIONS[self.relation]} {sp.latex(self.rhs)}"


def _sides(relation: Any) -> tuple[Any, Any, str]:
    if isinstance(relation, Relational) and relation.rel_op in RELATIONS:
        return relation.lhs, relation.rhs, relation.rel_op
    if isinstance(relation, bool | sp.logic.boolalg.BooleanAtom):
        raise InputError(
            f"the comparison had become {relation} before check saw it; pass the two sides, "
            'as in check(a, b) or check(a, b, relation="<=")'
        )
    hint = "; parse(text) reads text" if isinstance(relation, str) else ""
    raise InputError(f"check needs two sides, or one relation with ==, <=, <, >= or >, got {shown(relation)}{hint}")
