"""Binomial coefficients and factorial powers, written so that algebra sees how those of neighbouring states relate."""

import sympy as sp

from symqueue.symbolic.models.chain.ranges.regions import Region, as_fact
from symqueue.symbolic.models.chain.variables import variables_in

_MOST_FACTORS = 20


def without_binomials(weight: sp.Expr, region: Region) -> sp.Expr:
    """With a factorial power whose first factor is the same in all states, or else with factorials alone."""

    def rewritten(top: sp.Expr, count: sp.Expr) -> sp.Expr:
        if _is_count(count, region):
            if not variables_in(top):
                return sp.ff(top, count) / sp.factorial(count)
            if not variables_in(top - count):
                return sp.rf(top - count + 1, count) / sp.factorial(count)
            if _is_count(top - count, region):
                return sp.factorial(top) / (sp.factorial(count) * sp.factorial(top - count))
        return sp.binomial(top, count)

    return weight.replace(sp.binomial, rewritten)


def with_common_lengths(sides: sp.Tuple, region: Region) -> sp.Tuple:
    """Each factorial power as the shortest of its kind, times the factors that it has more."""
    powers = [power for power in sides.atoms(sp.rf, sp.ff) if _is_count(power.args[1], region)]
    rule = {}
    for power in powers:
        kind, (first, length) = power.func, power.args
        gaps = (length - other.args[1] for other in powers if other.func == kind and other.args[0] == first)
        more = max(gap for gap in gaps if gap.is_Integer and gap <= _MOST_FACTORS)
        shortest = length - more
        rule[power] = kind(first, shortest) * kind(first + shortest if kind is sp.rf else first - shortest, more)
    return sides.xreplace(rule)


def _is_count(value: sp.Expr, region: Region) -> bool:
    return bool(value.is_integer and as_fact(value) and region.implies(value))
