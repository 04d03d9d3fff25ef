"""What the theory of laws adds to closed forms: sums and integrals that are expectations, and measures as formulas."""

import sympy as sp

from symqueue.symbolic.core.algebra import is_zero, normal
from symqueue.symbolic.core.calculus.known import Known, NoClosedForm
from symqueue.symbolic.core.calculus.shapes import (
    MOST_WRITTEN_OUT,
    coefficients,
    falling_coefficients,
    geometric,
    line,
    may_be_infinite,
    multiplied_out,
)
from symqueue.symbolic.core.conditioned import without_conditions
from symqueue.symbolic.core.growth import built, built_or_held, substituted
from symqueue.symbolic.laws import Erlang, Gamma, Poisson
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Cdf, FactorialMoment, Lst, Moment, Pgf, Pmf, Sf
from symqueue.symbolic.transforms.arrivals import BusyPeriod
from symqueue.symbolic.transforms.combinations import Equilibrium
from symqueue.symbolic.transforms.time import ContinuousTime


def by_laws(node: sp.Expr, known: Known) -> sp.Expr | None:
    """The same value in other terms, if there are any."""
    try:
        if isinstance(node, Cdf | Sf):
            tail = _tail(node.subject, node.args[1], known)
            return tail if isinstance(node, Sf) else 1 - tail
        if isinstance(node, Lst):
            return _busy_period(node)
        if isinstance(node, sp.Sum | sp.Integral) and len(node.limits) == 1 and node.limits[0][2:] == (sp.oo,):
            return _expectation(node, known)
    except NoClosedForm:
        pass
    return None


def _tail(law: Distribution, x: sp.Expr, known: Known) -> sp.Expr:
    if isinstance(law, Poisson) and x.is_integer and known(x, ">="):
        return 1 - built_or_held(sp.uppergamma, x + 1, law.args[0]) / built_or_held(sp.gamma, x + 1)
    if isinstance(law, Erlang | Gamma) and known(x, ">="):
        shape = law.args[0]
        rate = normal(shape / without_conditions(Moment(law, 1)))
        return built_or_held(sp.uppergamma, shape, rate * x) / built_or_held(sp.gamma, shape)
    if isinstance(law, Equilibrium) and not law._lattice and known(x, ">="):
        t, period = sp.Dummy("t", positive=True), law.args[0]
        return 1 - sp.Integral(without_conditions(Sf(period, t)), (t, 0, x)) / _sound(Moment(period, 1), known)
    raise NoClosedForm


def _busy_period(node: Lst) -> sp.Expr | None:
    """Takács's equation."""
    for inner in node.args[1].atoms(Lst):
        if isinstance(inner.subject, BusyPeriod) and node.args[2] == inner.args[2] == 0:
            time, service, batch = inner.subject.args
            is_plain = isinstance(time, ContinuousTime) and service == node.subject and batch == 1
            if is_plain and is_zero(node.args[1] - inner.args[1] - time.args[0] * (1 - inner)):
                return inner
    return None


def _expectation(node: sp.Sum | sp.Integral, known: Known) -> sp.Expr:
    """Of a polynomial times an exponential, from the tail or the masses."""
    variable, first, _ = node.limits[0]
    is_sum, measures = isinstance(node, sp.Sum), [m for m in node.function.atoms(Cdf, Sf, Pmf) if m.has(variable)]
    if len(measures) != 1 or not (first.is_Integer and 0 <= first <= MOST_WRITTEN_OUT * is_sum):
        raise NoClosedForm
    (measure,), x, value = measures, sp.Dummy("x", real=True), sp.Dummy()
    law, is_mass = measure.subject, isinstance(measure, Pmf)
    if measure.args[1] != variable or law.has(variable) or (not law._lattice if is_sum else is_mass):
        raise NoClosedForm
    body = substituted(node.function, {measure: 1 - value if isinstance(measure, Cdf) else value})
    weight, rest = line(substituted(body, {variable: x}), value)
    if not is_zero(rest):
        raise NoClosedForm
    total = sp.S.Zero
    for factors in multiplied_out(weight, x):
        polynomial = ratio = sp.S.One
        for factor in factors:
            start, step = (factor, sp.S.One) if factor.is_polynomial(x) else geometric(factor, x, known)
            if not is_sum and not factor.is_polynomial(x):
                known.require(factor.as_base_exp()[0], ">")
                known.require(line(factor.as_base_exp()[1], x)[0], "!=")
            polynomial, ratio = polynomial * start, ratio * step
        if is_sum:
            weights = falling_coefficients(polynomial, x)
            total += sp.Add(*(c * _series(law, is_mass, m, ratio, known) for m, c in enumerate(weights)))
        else:
            weights, rate = coefficients(polynomial, x), normal(-built(sp.log, ratio))
            total += sp.Add(*(c * _tail_integral(law, m, rate, known) for m, c in enumerate(weights)))
    skipped = (substituted(weight, {x: sp.Integer(i)}) * (Pmf if is_mass else Sf)(law, i) for i in range(first))
    return _sound(total - sp.Add(*skipped), known)


def _series(law: Distribution, is_mass: bool, order: int, z: sp.Expr, known: Known) -> sp.Expr:
    """Σ k(k - 1)...(k - order + 1) z^k times P(X = k) or P(X > k)."""
    if is_zero(z - 1):
        return _sound(FactorialMoment(law, order) if is_mass else FactorialMoment(law, order + 1) / (order + 1), known)
    if not known.is_inside_unit_circle(z):
        raise NoClosedForm
    w = sp.Dummy("w", real=True)
    generating = without_conditions(Pgf(law, w))
    return z**order * substituted((generating if is_mass else (1 - generating) / (1 - w)).diff(w, order), {w: z})


def _tail_integral(law: Distribution, order: int, rate: sp.Expr, known: Known) -> sp.Expr:
    """∫ x^order exp(-rate x) P(X > x) dx."""
    if rate == 0:
        return _sound(Moment(law, order + 1), known) / (order + 1)
    known.require(rate, ">")
    theta = sp.Dummy("theta", positive=True)
    transform = (1 - without_conditions(Lst(law, theta))) / theta
    return (-1) ** order * substituted(transform.diff(theta, order), {theta: rate})


def _sound(formula: sp.Expr, known: Known) -> sp.Expr:
    """A model's formula, if it is finite and nowhere reads 0/0."""
    formula = without_conditions(formula)
    if may_be_infinite(formula) or formula.has(sp.Derivative, sp.Subs):
        raise NoClosedForm
    for part in formula.atoms(sp.Pow):
        if part.exp.is_negative:
            known.require(part.base, "!=")
    return formula
