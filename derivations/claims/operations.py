"""What a derivation does to its formulas."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symqueue.symbolic.core.algebra import is_zero, tidy
from symqueue.symbolic.core.atoms import with_standard_variables
from symqueue.symbolic.core.calculus.closed_forms import closed
from symqueue.symbolic.core.calculus.known import Known
from symqueue.symbolic.core.conditioned import carry, conditions_of, with_chains_solved, without_conditions
from symqueue.symbolic.core.errors import InputError, SymqueueError, shown
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.transforms.expectations import by_laws
from symqueue.symbolic.transforms.series import Series, series_of

_MOST_UNKNOWNS = 3
_BINDERS = (sp.Derivative, sp.Subs, sp.Integral, sp.Sum, sp.Product)
_JUMPS = (sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.sign, sp.Heaviside, sp.Abs, sp.Min, sp.Max)


def solved(equations: Any, *unknowns: sp.Expr) -> Any:
    """The one solution of linear equations, each given as an expression that is 0."""
    (values,) = _solutions(equations if isinstance(equations, list) else [equations], unknowns)
    return values if len(values) > 1 else values[0]


def solution(zeros: Sequence[sp.Expr], unknowns: Sequence[sp.Expr], root: int | None) -> list[sp.Expr]:
    """The only solution, or that of this number, tested by putting it back. An unknown may be any part."""
    system = without_conditions(sp.Tuple(*zeros))
    names = {unknown: sp.Dummy() for unknown in unknowns if not unknown.is_Symbol}
    named, wanted = system.xreplace(names), [names.get(unknown, unknown) for unknown in unknowns]
    for unknown, name in zip(unknowns, wanted, strict=True):
        if not named.has(name):
            raise InputError(f"cannot solve for {shown(unknown)}, which does not occur in {shown(system)}")
        if name != unknown and any(_is_bound_in(node, unknown, name) for node in named.atoms(*_BINDERS)):
            raise InputError(f"cannot solve for {shown(unknown)}, which stands in a derivative, an integral or a sum")

    def fits(values: list[sp.Expr]) -> bool:
        rests = named.xreplace(dict(zip(wanted, values, strict=True)))
        return all(is_zero(rest) or sp.simplify(rest) == 0 for rest in rests)

    found = list(filter(fits, _solutions(list(named), wanted)))
    if not found:
        raise NotImplementedError("no solution was found that algebra confirms")
    if (root is None and len(found) > 1) or (root or 0) >= len(found):
        raise InputError(f"choose a solution by root=, from 0 to {len(found) - 1}, among {shown(found, 300)}")
    return [under_conditions_of(sp.Tuple(*zeros), value) for value in found[root or 0]]


def _is_bound_in(node: sp.Expr, unknown: sp.Expr, name: sp.Symbol) -> bool:
    return bool(node.has(name) and unknown.free_symbols & set(node.variables))


def determinant(zeros: Sequence[sp.Expr], unknowns: Sequence[sp.Expr]) -> list[sp.Expr]:
    """What solving divides by, if the system is linear and small."""
    names = {unknown: sp.Dummy() for unknown in unknowns}
    system = sp.Matrix([without_conditions(zero).xreplace(names) for zero in zeros])
    if len(zeros) != len(unknowns) or len(zeros) > _MOST_UNKNOWNS:
        return []
    slopes = system.jacobian(list(names.values()))
    return [] if slopes.has(*names.values()) else [slopes.det(method="berkowitz")]


def _solutions(zeros: list[sp.Expr], unknowns: Sequence[sp.Expr]) -> list[list[sp.Expr]]:
    system = sp.Tuple(*zeros)
    masks = {node: sp.Dummy() for node in system.atoms(Measure, sp.Integral, sp.Limit)}
    nodes = {mask: node for node, mask in masks.items()}
    found = sp.solve(list(system.xreplace(masks)), unknowns, dict=True, simplify=False, check=False)
    return [[one[unknown].xreplace(nodes) for unknown in unknowns] for one in found if set(one) == set(unknowns)]


def under_conditions_of(source: sp.Basic, result: sp.Expr, variable: sp.Symbol | None = None) -> sp.Expr:
    """The result with the conditions that its source carries, but for those on a variable that it has lost."""
    lost = {variable} - result.free_symbols
    return carry(result, [condition for condition in conditions_of(source) if not condition.free_symbols & lost])


def simplified(side: sp.Expr) -> sp.Expr:
    if not (side.is_Add or side.is_Mul or side.is_Pow):
        return side
    # Exact algebra gives bound variables standard names, which no reader knows.
    nodes = without_conditions(side).atoms(sp.Sum, sp.Product, sp.Integral)
    own_names = {with_standard_variables(node): node for node in nodes}
    return under_conditions_of(side, tidy(side).xreplace(own_names))


def carried_out(side: sp.Expr) -> sp.Expr:
    """With its sums, products, integrals, derivatives and chains done. The integral of an unknown function stays."""

    def done(node: sp.Expr) -> sp.Expr:
        is_stuck = isinstance(node, sp.Integral) and _is_opaque(node.function, *node.variables)
        if not is_stuck and isinstance(node, sp.Integral) and _may_pass_a_pole(node):
            return closed(node, Known(), by_laws)  # SymPy would integrate straight through it
        return node if is_stuck else node.doit(deep=False)

    kinds = sp.Sum | sp.Product | sp.Integral | sp.Derivative | sp.Subs
    side = with_chains_solved(side)
    return under_conditions_of(side, without_conditions(side).replace(lambda node: isinstance(node, kinds), done))


def _may_pass_a_pole(integral: sp.Integral) -> bool:
    for variable, *ends in integral.limits:
        share = sp.Dummy(positive=True)
        finite = [end for end in ends if not end.is_infinite]
        if len(finite) == 2:
            inside = (ends[0] + ends[1] * share) / (1 + share)
        else:
            inside = finite[0] + (share if sp.oo in ends else -share) if finite else sp.Dummy(real=True)
        powers = (part for part in integral.function.atoms(sp.Pow) if not part.exp.is_nonnegative)
        divisors = [sp.factor(part.base.xreplace({variable: inside})) for part in powers if part.base.has(variable)]
        if any(divisor.is_zero is not False for divisor in divisors) or integral.function.has(sp.tan, sp.cot):
            return True
    return False


def limit_of(side: sp.Expr, variable: sp.Symbol, point: sp.Expr, direction: str) -> sp.Expr:
    """By the series where there is one. The limit of an unknown function, which may have a pole, stays as it is."""
    if not has_unknown(side, variable) and not any(node.has(variable) for node in side.atoms(*_JUMPS)):
        small = sp.Dummy(positive=True)
        near = sp.sign(point) / small if point.is_infinite else point + (small if direction == "+" else -small)
        with suppress(SymqueueError):
            return limit_at_zero(side.subs(variable, near), small)
    limit = sp.Limit(side, variable, point, direction)
    # `Limit.doit` guesses which of two rates is the larger. What stays open here, `check` may close by its conditions.
    return limit if _is_opaque(side, variable) else closed(limit, Known(), by_laws)


def series_about(side: sp.Expr, variable: sp.Symbol, point: sp.Expr) -> Series:
    small = sp.Dummy(positive=True)
    return series_of(side.subs(variable, point + small), small)


def has_unknown(side: sp.Expr, variable: sp.Symbol) -> bool:
    return any(node.has(variable) for node in side.atoms(AppliedUndef))


def _is_opaque(side: sp.Expr, *variables: sp.Symbol) -> bool:
    """Whether it varies through a function of which SymPy knows nothing."""
    nodes = (node for node in side.atoms(sp.Function, Measure) if node.has(*variables))
    return any(not str(node.func.__module__).startswith("sympy.") for node in nodes)


def without_empty_integrals(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace(
        {part: sp.S.Zero for part in expression.atoms(sp.Integral) if part.limits[0][1:] == (0, 0)}
    )


def limit_at_zero(formula: sp.Expr, small: sp.Symbol) -> sp.Expr:
    """From the series, since `sympy.limit` is wrong for some transforms."""
    return series_of(formula, small).regular()[0]


def magnitude(value: sp.Expr) -> sp.Expr:
    """The absolute value, left standing: SymPy would run the solvers to learn the sign."""
    return sp.Abs(value, evaluate=False)
