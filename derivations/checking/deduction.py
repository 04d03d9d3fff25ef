"""Prove one case of a statement that plain algebra leaves open: by closed forms, and then by an argument."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symqueue.derivations.checking.alignment import aligned
from symqueue.derivations.checking.inequalities import Argument
from symqueue.derivations.checking.law_facts import ordered_moments
from symqueue.derivations.checking.region import Case, whole_symbols
from symqueue.derivations.checking.regularity import is_regular
from symqueue.derivations.checking.signs import Sign, sign_of, sign_over_wholes
from symqueue.derivations.checking.singularities import STEP_FUNCTIONS, endless_parts, is_undefined
from symqueue.derivations.checking.statement import Statement
from symqueue.symbolic.core.algebra import is_zero
from symqueue.symbolic.core.atoms import OutOfReach
from symqueue.symbolic.core.calculus.closed_forms import CLOSABLE, closed, has_endless_range
from symqueue.symbolic.core.calculus.known import Known, NoClosedForm
from symqueue.symbolic.core.calculus.switches import Switch, first_switch
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.conditions import Conditions
from symqueue.symbolic.core.constant import Constant
from symqueue.symbolic.core.errors import SymqueueError
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.transforms.expectations import by_laws

_MOST_NODES = 600
_MOST_OPEN_SWITCHES = 3


def is_worth_trying(statement: Statement) -> bool:
    sides = sp.Tuple(statement.lhs, statement.rhs)
    has_handle = sides.has(*CLOSABLE, *STEP_FUNCTIONS, sp.Min, sp.Max, sp.Abs, sp.uppergamma, sp.lowergamma)
    return (has_handle or statement.relation != "==") and sum(1 for _ in sp.preorder_traversal(sides)) <= _MOST_NODES


def implied_conditions(statement: Statement) -> Conditions:
    """What holds wherever the statement says anything, in a form that the cases can use."""
    found = []
    for condition in statement.conditions:
        is_order = isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge)
        if is_order and isinstance(condition.lts, sp.Abs) and condition.lts.args[0].is_real:
            relation = sp.Lt if condition.rel_op in ("<", ">") else sp.Le
            found += [relation(sign * condition.lts.args[0], condition.gts, evaluate=False) for sign in (1, -1)]
    typed = [side for side in (statement.lhs, statement.rhs) if side not in statement.sources]
    parts = [part for side in typed for part in _always_computed(side)]
    for part in parts:
        for end in part.limits[-1][1:] if isinstance(part, sp.Sum | sp.Product) else ():
            if symbol := _shifted_symbol(end):
                found.append(sp.Contains(symbol, sp.S.Integers, evaluate=False))
    whole = whole_symbols(statement.symbols, (*statement.conditions, *found))
    factorials = (part.args[0] for part in parts if isinstance(part, sp.factorial))
    return (*found, *(sp.Ge(n, 0, evaluate=False) for n in factorials if _shifted_symbol(n) in whole))


def _always_computed(node: sp.Basic) -> Iterator[sp.Basic]:
    yield node
    if isinstance(node, sp.Add | sp.Mul | sp.Pow | sp.Function) and not node.is_Piecewise:
        for part in node.args:
            yield from _always_computed(part)


def _shifted_symbol(expression: sp.Expr) -> sp.Symbol | None:
    shift, rest = expression.as_coeff_Add()
    return rest if shift.is_Integer and rest.is_Symbol else None


class Deduction:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._known = Known(self._decides)
        self.doubts: list[sp.Expr] = []
        """The expressions whose signs were asked for in vain. Finer cases may settle them."""

    def _in_case(self, expression: sp.Expr) -> sp.Expr:
        return without_conditions(substituted(expression.xreplace(ordered_moments(expression)), self._case))

    def _decides(self, expression: sp.Expr, relation: str) -> bool:
        expression = self._in_case(expression)
        if not endless_parts(expression) and sign_over_wholes(expression).satisfies(relation):
            return True
        self.doubts.append(expression)
        return False

    def _tidied(self, expression: sp.Expr) -> sp.Expr:
        return aligned(self._in_case(closed(expression, self._known, by_laws)), self._known)

    def proves(self, lhs: sp.Expr, rhs: sp.Expr, relation: str) -> bool:
        """For sides that are still in the statement's own symbols."""
        with suppress(NoClosedForm, OutOfReach, SymqueueError):
            left, right = (self._in_case(self._differentiated(side)) for side in (lhs, rhs))
            return self._follows(left, right, relation, _MOST_OPEN_SWITCHES)
        return False

    def _differentiated(self, side: sp.Expr) -> sp.Expr:
        """A series is summed before it is differentiated, since term by term that may come out wrong."""
        derivatives = filter(has_endless_range, side.atoms(sp.Derivative))
        side = substituted(side, {part: closed(part, self._known, by_laws) for part in derivatives})
        if any(map(has_endless_range, side.atoms(sp.Derivative))):
            raise NoClosedForm
        return side

    def _unsealed(self, side: sp.Expr) -> sp.Expr:
        """A sum that has lost its last symbol in this case is a sealed constant, and still has its closed form."""
        sums = (part for part in side.atoms(Constant) if part.content.has(sp.Sum, sp.Product))
        values = {part: closed(part.content, self._known, by_laws) for part in sums}
        return substituted(
            side, {part: value for part, value in values.items() if not value.has(*CLOSABLE, sp.oo, -sp.oo)}
        )

    def _follows(self, lhs: sp.Expr, rhs: sp.Expr, relation: str, open_switches: int) -> bool:
        lhs, rhs = (self._in_case(closed(self._unsealed(side), self._known, by_laws)) for side in (lhs, rhs))
        if is_undefined(lhs) or is_undefined(rhs):
            return False
        if lhs == rhs:
            return relation not in ("<", ">")
        if switch := first_switch(sp.Tuple(lhs, rhs)):
            return self._in_each_branch(sp.Tuple(lhs, rhs), switch, relation, open_switches)
        if endless_parts(lhs) or endless_parts(rhs):
            lesser, greater = (lhs, rhs) if "<" in relation else (rhs, lhs)
            is_finite = not endless_parts(lesser) and sign_of(lesser) is not Sign.UNKNOWN
            return relation != "==" and greater is sp.oo and is_finite
        gap = aligned(lhs - rhs, self._known)
        if relation == "==" and not gap.has(sp.Sum):
            return is_zero(gap)
        doubts = self.doubts.copy()
        is_shown = Argument(self._known, self._tidied).shows(gap, relation)
        self.doubts = doubts
        return is_shown

    def _in_each_branch(self, sides: sp.Tuple, switch: Switch, relation: str, open_switches: int) -> bool:
        signs = sign_over_wholes(switch.gap)
        # A `Piecewise` may have a value where one of its tests has none.
        if (
            signs is Sign.UNKNOWN
            or endless_parts(switch.gap)
            or (switch.node.is_Piecewise and not is_regular(switch.gap))
        ):
            return False
        if len(signs.value) > 1:
            self.doubts.insert(0, switch.gap)
            if not open_switches:
                return False
            open_switches -= 1
        branches = dict.fromkeys(switch.resolved(sides, sign) for sign in (1, -1, 0) if sign in signs.value)
        return all(self._follows(left, right, relation, open_switches) for left, right in branches)
