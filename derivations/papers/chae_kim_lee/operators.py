"""The operations that the argument repeats: recurrences, geometric sums, and expectations over an abstract law."""

from typing import Any

import sympy as sp
from sympy.concrete.gosper import gosper_sum

from symqueue.derivations.claims.step import Step
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Lst, Pgf
from symqueue.symbolic.laws.structure import Structure

E = sp.Function("E")
"""An expectation that is still to be taken."""


def summed(step: Step) -> Step:
    return step.each_side("add up the geometric terms", lambda side: side.replace(sp.Sum, _closed_sum))


def integrated(step: Step) -> Step:
    return step.each_side("integrate the exponential", lambda side: side.replace(sp.Integral, _closed_integral))


def averaged(step: Step, value: sp.Symbol, law: Distribution) -> Step:
    return step.right.each_side(f"take the mean over {law} = {value}", lambda side: expectation(side, value, law))


def with_expectations(step: Step, value: sp.Symbol, law: Distribution) -> Step:
    def taken(side: sp.Expr) -> sp.Expr:
        return side.replace(E, lambda inner: expectation(inner, value, law))

    return step.each_side(f"take the expectation over {law} = {value}", taken)


def unrolled(rule: sp.Tuple) -> sp.Eq:
    """From f(l) = c + r f(l - 1) and the value of f(0): the sum of c r^(n - 1) up to n = l, and r^l f(0)."""
    recurrence, start = rule
    (count,), n = recurrence.lhs.args, sp.Symbol("n", integer=True, positive=True)
    before = recurrence.lhs.func(count - 1)
    constant, ratio = recurrence.rhs.xreplace({before: 0}), recurrence.rhs.diff(before)

    def power(exponent: sp.Expr) -> sp.Expr:
        return sp.Mul(*(factor**exponent for factor in sp.Mul.make_args(ratio)))

    total = sp.Sum(constant * power(n - 1), (n, 1, count)) + power(count) * start.rhs
    return sp.Eq(recurrence.lhs, total, evaluate=False)


def _closed_sum(term: sp.Expr, limits: sp.Tuple) -> sp.Expr:
    return finite_sum(term, *limits)


def _closed_integral(exponential: sp.Expr, limits: sp.Tuple) -> sp.Expr:
    """For a rate that is not 0."""
    variable, start, end = limits
    _, varying = exponential.as_independent(variable, as_Add=False)
    rate = varying.exp.diff(variable)
    return (exponential.subs(variable, end) - exponential.subs(variable, start)) / rate


def finite_sum(term: sp.Expr, index: sp.Symbol, first: Any, last: Any) -> sp.Expr:
    """The sum of a geometric term between symbolic ends, by Gosper's algorithm."""
    constant, varying = term.as_independent(index, as_Add=False)
    powers = sp.ordered(varying.atoms(sp.Pow))  # the order of a set would decide the result's signs
    bases = {power.base: sp.Dummy(positive=True) for power in powers if power.exp.has(index)}
    plain = sp.Mul(*(bases[power.base] ** power.exp for power in sp.Mul.make_args(varying)))
    return constant * gosper_sum(plain, (index, first, last)).xreplace({v: k for k, v in bases.items()})


def expectation(expression: sp.Expr, value: sp.Symbol, law: Distribution) -> sp.Expr:
    """The mean of a sum of terms c r^value, or c exp(-s value), when `value` has this law."""
    total = sp.S.Zero
    for constant, powers in _terms(expression, value):
        exponents = [(base, sp.expand(exponent)) for base, exponent in powers]
        constant *= sp.Mul(*(base ** exponent.subs(value, 0) for base, exponent in exponents))
        if any(exponent.diff(value).has(value) or base.has(value) for base, exponent in exponents):
            raise ValueError(f"{expression} is not a sum of exponentials in {value}")
        if Structure(law).is_lattice:
            total += constant * Pgf(law, sp.Mul(*(base ** exponent.diff(value) for base, exponent in exponents)))
        else:
            total += constant * Lst(
                law, -sp.Add(*(sp.log(base) * exponent.diff(value) for base, exponent in exponents))
            )
    return total


def _terms(expression: sp.Expr, value: sp.Symbol) -> list[tuple[sp.Expr, list[tuple[sp.Expr, sp.Expr]]]]:
    """Multiply out only as far as needed: each term as its constant, and its powers with `value` in the exponent."""
    if not expression.has(value):
        return [(expression, [])]
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part, value)]
    if expression.is_Mul:
        first, rest = expression.as_two_terms()
        return [(a * b, p + q) for a, p in _terms(first, value) for b, q in _terms(rest, value)]
    return [(sp.S.One, [expression.as_base_exp()])]
