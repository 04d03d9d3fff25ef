"""The two integrals against dH from which the workload is made. Both run over [0, k], with H's jump at 0."""

from functools import partial
from typing import Any

import sympy as sp

from symqueue.symbolic.core.algebra import is_zero, tidy
from symqueue.symbolic.core.measure import Differentiable, derivative_at
from symqueue.symbolic.laws.phases import exponential


class Overflow(Differentiable):
    """`Overflow(queue, y, order=0)` is ν ∫ E[(S - (k + y - u))+] dH(u): P(workload > k + y) / P(workload = 0)."""

    _method = "overflow"
    is_extended_real = True

    @classmethod
    def closed_form(cls, queue: Any, *arguments: Any) -> sp.Expr | None:
        y, order = arguments
        patient = queue._patient
        if patient._small_form and (closed := derivative_at(partial(_for_few_phases, queue), y, order)) is not None:
            return closed
        # For a concrete law this difference would cancel where few are lost, so that is left to a solver.
        if y == 0 and order == 0 and (patient._small_form or not queue._is_concrete or queue.patience == 0):
            return 1 - (1 - patient._load) * queue._height
        return None


def _for_few_phases(queue: Any, y: sp.Expr) -> sp.Expr | None:
    """ν α exp(Qk) (-T)^-1 exp(Ty) 1."""
    _, generator, terms = queue._patient._small_form
    decay = exponential(generator, y)
    if decay is None:
        return None
    column = queue.arrival_rate * (-generator).inv() * decay * sp.ones(generator.rows, 1)
    return sp.Add(*(tidy((row * column)[0]) * sp.exp(root * queue.patience) for root, row in terms))


class Admitted(Differentiable):
    """`Admitted(queue, θ, order=0)` is ∫ exp(-θu) dH(u): H(k) times the transform of a served customer's wait."""

    _method = "admitted"

    @classmethod
    def closed_form(cls, queue: Any, *arguments: Any) -> sp.Expr | None:
        theta, order = arguments
        if theta == 0 and order == 0:
            return queue._height
        at_zero = sp.Piecewise((1, sp.Eq(order, 0)), (0, True))
        if queue.patience == 0:
            return at_zero
        if queue._patient._small_form is None:
            return None
        terms = queue._patient._small_form.terms
        if not order.is_Integer and not all(tidy(theta - root).is_positive for root, _ in terms):
            return None
        integrals = (sum(row) * _power_integral(order, root - theta, queue.patience) for root, row in terms)
        return (-1) ** order * (at_zero + queue.arrival_rate * sp.Add(*integrals))


def _power_integral(n: sp.Expr, rate: sp.Expr, k: sp.Expr) -> sp.Expr:
    """∫ u^n exp(rate u) du from 0 to k."""
    if is_zero(rate):
        return k ** (n + 1) / (n + 1)
    if not n.is_Integer:
        return sp.lowergamma(n + 1, tidy(-rate) * k) / tidy(-rate) ** (n + 1)
    partial_sum = sp.Add(*((-rate * k) ** j / sp.factorial(j) for j in range(n + 1)))
    return sp.factorial(n) * (1 - sp.exp(rate * k) * partial_sum) / (-rate) ** (n + 1)
