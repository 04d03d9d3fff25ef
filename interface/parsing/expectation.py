"""E[...], Var[...] and P(...), as measures of laws."""

from collections.abc import Mapping
from functools import partial, reduce
from typing import Any

import sympy as sp

from symqueue.parsing.calculus import Conditional, over_range
from symqueue.parsing.vocabulary import call
from symqueue.symbolic.core.conditioned import applied, conditions_of, without_conditions
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.growth import MAX_EXPANDED_ORDER, built
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.models.chain.signed import SignedLaw

Laws = Mapping[sp.Dummy, Distribution]
"""The law of each random variable in an expression."""

_add, _multiply = (partial(applied, partial(built, operation)) for operation in (sp.Add, sp.Mul))


def expectation(quantity: sp.Expr, laws: Laws) -> sp.Expr:
    """By linearity, from moments and transforms. Nothing is taken to be independent."""
    quantity = without_conditions(quantity)
    powers = [power.exp for power in quantity.atoms(sp.Pow) if power.base.is_Add and power.exp.is_Rational]
    if sum(map(abs, powers)) > MAX_EXPANDED_ORDER:
        raise InputError(f"the powers in an expectation are past the limit of {MAX_EXPANDED_ORDER}")
    constant, rest = quantity.as_independent(*laws, as_Add=False)
    if rest.is_Add or any(factor.as_base_exp()[0].is_Add and _is_multiple(factor) for factor in sp.Mul.make_args(rest)):
        rest = sp.expand(rest, power_exp=False, power_base=False, log=False)
    terms = (term.as_independent(*laws, as_Add=False) for term in sp.Add.make_args(rest))
    return _multiply(constant, reduce(_add, (_multiply(factor, _measure(part, laws)) for factor, part in terms)))


def _is_multiple(factor: sp.Expr) -> bool:
    return bool(factor.as_base_exp()[1].is_Integer)


def variance(quantity: sp.Expr, laws: Laws) -> sp.Expr:
    if quantity in laws:
        return laws[quantity].var()
    mean = expectation(quantity, laws)
    return _add(expectation(quantity**2, laws), -_multiply(mean, mean))


def _measure(part: sp.Expr, laws: Laws) -> sp.Expr:
    variables = [variable for variable in laws if part.has(variable)]
    if not variables:
        return part
    written = shown(part.xreplace({variable: sp.Symbol(variable.name) for variable in variables}), 40)
    if len(variables) > 1:
        raise InputError(f"E[{written}] depends on how its variables are related; for independent ones, multiply means")
    (variable,) = variables
    law, (base, exponent) = laws[variable], sp.powsimp(part, combine="exp").as_base_exp()
    if base == variable and not exponent.has(variable):
        return law.mean() if exponent == 1 else call(law.moment, [exponent], {})
    if isinstance(part, sp.Max) and len(part.args) == 2 and part.args[0] == 0:
        level = variable - part.args[1]
        if not level.has(variable) and not law._discrete:
            return _mean_excess(law, level)
    rate = exponent.diff(variable)
    if not base.has(variable) and not rate.has(variable) and exponent.subs(variable, 0) == 0:
        return call(law.lst, [-rate], {}) if base is sp.E else call(law.pgf, [built(sp.Pow, base, rate)], {})
    raise InputError(f"E[{written}] is no moment and no transform; write it as an integral or a sum")


def _mean_excess(law: Distribution, level: sp.Expr) -> sp.Expr:
    """E[(S - x)^+] is the integral of the tail from x on."""
    taken = {symbol.name for symbol in (*level.free_symbols, *law.free_symbols)}
    time = sp.Symbol(
        next(name for count in range(len(taken) + 1) if (name := "t" + "_" * count) not in taken), real=True
    )
    tail = call(law.sf, [time], {})
    return over_range(sp.Integral, Conditional(tail, conditions_of(tail)), time, level, sp.oo).value


def probability(law: Any, relation: type, point: sp.Expr) -> sp.Expr:
    """P(law <relation> point)."""
    if not isinstance(law, Distribution | SignedLaw) or relation is sp.Ne:
        raise InputError("write a probability as P(S <= x), P(S > x) or P(N = n), with a law on the left")
    if relation in (sp.Le, sp.Gt, sp.Eq):
        return call({sp.Le: law.cdf, sp.Gt: law.sf, sp.Eq: law.pmf}[relation], [point], {})
    if not law._discrete:
        raise InputError(f"{shown(law, 40)} may have a mass at a point; write P(... <= x) or P(... > x)")
    mass = call(law.pmf, [point], {})
    return _add(call(law.cdf, [point], {}), -mass) if relation is sp.Lt else _add(call(law.sf, [point], {}), mass)
