"""Where an expression stops behaving as rational algebra supposes: infinite parts, jumps, and zeros of divisors."""

import sympy as sp

from symqueue.symbolic.core.constant import Constant
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Cdf, Pdf, Pmf, Quantile, Sf
from symqueue.symbolic.models.chain.variables import variables_in

STEP_FUNCTIONS = (sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.sign, sp.Heaviside, sp.KroneckerDelta, sp.Piecewise)
_WITH_POLES = (sp.log, sp.tan, sp.gamma, sp.factorial, sp.binomial, sp.beta, sp.lowergamma, sp.uppergamma, sp.besselk)


def endless_parts(expression: sp.Basic) -> set[sp.Expr]:
    """The outermost parts that may be infinite, such as a moment of a heavy tail, or a series."""
    if isinstance(expression, Constant):
        return {expression} if endless_parts(expression.content) else set()
    if isinstance(expression, Measure):
        return {expression} if expression.is_extended_real and not expression.is_finite else set()
    if isinstance(expression, sp.Piecewise):
        return {expression} if any(endless_parts(value) for value, _ in expression.args) else set()
    if isinstance(expression, sp.Sum | sp.Product):
        return {expression} if any(map(endless_parts, expression.args)) else set()
    if isinstance(expression, sp.Integral | sp.Limit) or expression in (sp.oo, -sp.oo):
        return {expression}
    return set().union(*map(endless_parts, expression.args))


def is_undefined(expression: sp.Expr) -> bool:
    """Whether a division by zero is sure to be met. SymPy writes 0^(-a) as zoo^a, which is 0 for a negative a."""
    if expression.is_Pow:
        return is_undefined(expression.exp) or (expression.exp.is_Rational and is_undefined(expression.base))
    if expression.is_Add or expression.is_Mul or (expression.is_Function and not expression.is_Piecewise):
        return any(map(is_undefined, expression.args))
    return expression is sp.nan or expression is sp.zoo


def may_jump(expression: sp.Basic) -> bool:
    powers = (power for power in expression.atoms(sp.Pow) if not power.exp.is_Rational)
    has_steps = expression.has(*STEP_FUNCTIONS, Cdf, Sf, Pmf, Pdf, Quantile)
    return has_steps or any(not power.base.is_positive for power in powers)


def divisors(expression: sp.Basic) -> set[sp.Expr]:
    """The parts at whose zeros a formula may have no value."""
    powers = (power for power in expression.atoms(sp.Pow) if not power.exp.is_nonnegative)
    return {part.args[0] for part in (*powers, *expression.atoms(sp.log)) if not part.args[0].is_number}


def parts_with_poles(expression: sp.Basic) -> list[sp.Expr]:
    """Not those in the state of a chain, which need a value only where the chain goes."""
    parts = (part for part in expression.atoms(sp.Pow, *_WITH_POLES) if not variables_in(part))
    return list(sp.ordered(part for part in parts if not (part.is_Pow and part.exp.is_nonnegative)))
