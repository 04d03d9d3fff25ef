"""What `check` is asked: two sides, a relation, and the conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import sympy as sp
from sympy.core.relational import Relational

from symqueue.symbolic.core.conditioned import all_conditions, answered, conditions_of, source_of, without_conditions
from symqueue.symbolic.core.conditions import Conditions, Defined, confirmed, merged
from symqueue.symbolic.core.constant import guarded
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import exact, one_of, warn_of_rounding, without_floats
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.question import Question
from symqueue.symbolic.core.symbols import as_conditions, unified

RELATIONS = {"==": "=", "<=": r"\le", "<": "<", ">=": r"\ge", ">": ">"}
"""Each relation, and its LaTeX."""


@dataclass(frozen=True)
class Statement:
    lhs: sp.Expr
    rhs: sp.Expr
    relation: str
    conditions: Conditions
    cancelled: tuple[sp.Expr, ...] = ()
    """Parts of the text that SymPy has cancelled. The statement says nothing where one has no value."""
    sources: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict, compare=False)
    """For a side that holds closed forms, the same side with the questions that gave them."""

    @classmethod
    def of(cls, lhs: Any, rhs: Any = None, relation: str = "==", assume: Any = ()) -> Self:
        """From two sides, or from one SymPy relation."""
        warn_of_rounding(lhs, rhs)
        assumptions = list(assume) if isinstance(assume, list | tuple | set) else [assume]
        carried = merged(*map(all_conditions, (lhs, rhs, *assumptions)))
        if rhs is None:
            relation, sides, sources = _relation_of(lhs), without_conditions(lhs).args, source_of(lhs).args
        else:
            sides, sources = map(without_conditions, (lhs, rhs)), map(source_of, (lhs, rhs))
        left, right, conditions, cancelled, asked = unified(
            *map(_side, sides, ("the left side", "the right side")),
            sp.Tuple(*confirmed(merged(carried, map(without_conditions, as_conditions(assume))))),
            sp.Tuple(*(condition.args[0] for condition in carried if isinstance(condition, Defined))),
            sp.Tuple(*(without_floats(source) if isinstance(source, sp.Basic) else 0 for source in sources)),
        )
        by_side = {side: source for side, source in zip((left, right), asked, strict=True) if source.has(Question)}
        return cls(
            left, right, one_of(relation, "relation", RELATIONS), as_conditions(conditions), cancelled.args, by_side
        )

    @cached_property
    def gap(self) -> sp.Expr:
        return self.lhs - self.rhs

    @property
    def is_strict(self) -> bool:
        return self.relation in ("<", ">")

    @cached_property
    def everything(self) -> sp.Tuple:
        return sp.Tuple(self.lhs, self.rhs, *self.conditions, *self.cancelled)

    @cached_property
    def symbols(self) -> list[sp.Symbol]:
        return sorted(self.everything.free_symbols, key=sp.default_sort_key)

    @cached_property
    def abstract_laws(self) -> list[sp.Basic]:
        parts = sp.preorder_traversal(self.everything)
        return sorted({part for part in parts if getattr(part, "_abstract", False)}, key=sp.default_sort_key)

    @cached_property
    def side_sources(self) -> sp.Tuple:
        return sp.Tuple(*(self.sources.get(side, side) for side in (self.lhs, self.rhs)))

    def only_conditions(self) -> Self:
        """Over the same symbols, for telling which points are allowed."""
        return type(self)(sp.S.Zero, sp.S.Zero, "==", self.conditions, tuple(self.symbols))

    def with_laws(self, laws: Mapping[Any, Any]) -> Self:
        """With concrete laws for the abstract ones. Raises `InputError` if that makes a condition false."""
        conditions = as_conditions([substituted(condition, laws) for condition in self.conditions])
        sides = substituted(sp.Tuple(self.lhs, self.rhs), laws)
        conditions = merged(map(without_conditions, conditions), conditions_of(sides))
        left, right = without_conditions(sides)
        sources = dict(zip((left, right), substituted(self.side_sources, laws), strict=True)) if self.sources else {}
        cancelled = tuple(without_conditions(substituted(part, laws)) for part in self.cancelled)
        return type(self)(left, right, self.relation, conditions, cancelled, sources)

    def asked_at(self, values: Mapping[Any, Any], conditions: Conditions = ()) -> Self | None:
        """The statement with its measures built anew at these values. None if one of them has no formula there."""
        if self.side_sources.has(sp.Derivative, sp.Subs):
            return None
        answers = {question: answered(substituted(question, values)) for question in self.side_sources.atoms(Question)}
        if any(answer.has(sp.nan, sp.zoo) for answer in answers.values()):
            return None
        # The answers go in together with the values, or SymPy would cancel one that is infinite.
        bare = {question: without_conditions(answer) for question, answer in answers.items()}
        left, right = (
            without_conditions(answered(side)) for side in substituted(self.side_sources, {**values, **bare})
        )
        sources = substituted(self.side_sources, {**values, **{old: source_of(new) for old, new in answers.items()}})
        by_side = {side: source for side, source in zip((left, right), sources, strict=True) if source.has(Question)}
        return type(self)(left, right, self.relation, conditions, (), by_side)

    def __str__(self) -> str:
        return f"{self.lhs} {self.relation} {self.rhs}"


def _side(value: Any, name: str) -> sp.Expr:
    """With delicate constants sealed, as in text. A sum or an integral stays in sight of the prover's rules."""
    side = exact(value, name)
    return side if side.has(sp.Sum, sp.Product, sp.Integral, sp.Limit) else guarded(side)


def worded(condition: sp.Basic) -> str:
    if isinstance(condition, sp.Contains) and condition.args[1] == sp.S.Integers:
        return f"{condition.args[0]} is whole"
    if not condition.is_Relational:
        return str(condition)
    relation = condition.reversed if condition.lhs.is_Number else condition
    factor, rest = relation.lhs.as_coeff_Mul()
    return str(relation.func(rest, 0, evaluate=False) if relation.rhs == 0 and factor > 0 else relation)


def without_weaker_bounds(conditions: Conditions) -> Conditions:
    """K >= 1 alone, where K > 0 and K >= 0 stand beside it. Upper bounds stay, as they tell of stability."""
    bounds = [part for part in conditions if isinstance(part, sp.Gt | sp.Ge | sp.Lt | sp.Le) and part.lts.is_Rational]
    strength = {part: (part.lts, "=" not in part.rel_op) for part in bounds}
    weaker = {part for part in bounds for other in bounds if part.gts == other.gts and strength[part] < strength[other]}
    return tuple(part for part in conditions if part not in weaker)


def _relation_of(relation: Any) -> str:
    if isinstance(relation, Relational) and relation.rel_op in RELATIONS:
        return relation.rel_op
    if isinstance(relation, bool | sp.logic.boolalg.BooleanAtom):
        raise InputError(
            f"the comparison had become {relation} before check saw it; pass the two sides, "
            'as in check(a, b) or check(a, b, relation="<=")'
        )
    hint = "; parse(text) reads text" if isinstance(relation, str) else ""
    raise InputError(f"check needs two sides, or one relation with ==, <=, <, >= or >, got {shown(relation)}{hint}")
