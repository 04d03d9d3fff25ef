"""Solvers for the integrals of the workload, each a convolution with H at the patience."""

from math import perm
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, to_rational
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.models.mg1.phase_type import ladder_of
from symqueue.numeric.models.mg1.renewal import psi, rate_at, unless_phase_type
from symqueue.numeric.transforms.excess import beyond
from symqueue.numeric.transforms.inversion import Curve
from symqueue.numeric.transforms.nodes import VARIABLE, as_expression
from symqueue.numeric.transforms.solvers import order_of, refusing
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.laws.measures import Moment, Sf
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.impatient import ImpatientQueue
from symqueue.symbolic.models.impatient.integrals import Admitted, Overflow
from symqueue.symbolic.models.impatient.model import patient_queue
from symqueue.symbolic.models.impatient.workload import Workload
from symqueue.symbolic.transforms import Equilibrium


@solves(Overflow, ImpatientQueue)
@unless_phase_type
def _overflow(model: ImpatientQueue, y: Real, order: fmpq) -> Any:
    queue, service, patience, level = patient_queue(model), model.service, real_of(model.patience), as_expression(y)
    if order > 2:
        return NotImplemented
    if (support := Structure(service).support) is not None and y >= real_of(support[1]):
        return fmpq(0)
    rate = rate_at(queue, patience)
    excess = beyond(service, level, to_rational(min(rate, fmpq(0))))
    tail = excess if order == 2 else (Sf(service, level) - excess) / VARIABLE
    if order == 0:
        tail = (Moment(service, 1) * Sf(Equilibrium(service), level) - tail) / VARIABLE
    return (
        (-1) ** order_of(order)
        * real_of(model.arrival_rate)
        * Curve(tail * VARIABLE / psi(queue), 0, rate, order < 2)(patience)
    )


@solves(Overflow, ImpatientQueue)
def _overflow_by_phases(model: ImpatientQueue, y: Real, order: fmpq) -> Real:
    if (ladder := ladder_of(patient_queue(model))) is None:
        return NotImplemented
    rate, initial, service, growth = ladder
    row = service.resolvent(growth.evolve([*initial, fmpq(1)], real_of(model.patience))[:-1], fmpq(0))
    row = row if y == 0 else service.evolve(row, y)
    for _ in range(order_of(order)):
        row = service.times(row)
    return rate * sum(row)


@solves(Admitted, ImpatientQueue)
@refusing
def _admitted(model: ImpatientQueue, theta: Number, order: fmpq) -> Real:
    if isinstance(theta, acb):
        raise NoMethodError("the workload's transform needs a real theta, unless the service has at most two phases")
    n, patience = order_of(order), real_of(model.patience)
    # (-u)^n = ((k - u) - k)^n
    total = sum(perm(n, j) * (-patience) ** (n - j) * weighted_by_room(model, theta, j) for j in range(n + 1))
    return total * arb(-theta * patience).exp()


def weighted_by_room(model: ImpatientQueue, theta: Real, power: int) -> Real:
    """∫ (k - u)^j exp(θ(k - u))/j! dH(u) over [0, k], for the power j. The weight's transform is (s - θ)^-(j + 1)."""
    queue, patience = patient_queue(model), real_of(model.patience)
    rate = max(rate_at(queue, patience), arb(theta).upper().fmpq(), fmpq(0))
    return Curve(VARIABLE / psi(queue) / (VARIABLE - as_expression(theta)) ** (power + 1), 0, rate, True)(patience)


@solves(Moment, Workload)
def _moment(workload: Workload, order: Real) -> Real:
    return real_of(Moment(workload, sp.Integer(order_of(order))))
