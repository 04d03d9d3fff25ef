"""Solvers for the number in the line: the Poisson arrivals during a wait."""

from flint import arb, arb_poly, fmpq

from symqueue.numeric.evaluator.balls import Real, floor, sign, widened
from symqueue.numeric.evaluator.precision import goal_bits, per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.models.impatient.workload import weighted_by_room
from symqueue.numeric.transforms.solvers import refusing
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.measures import Cdf, Pmf
from symqueue.symbolic.models.impatient import ImpatientQueue
from symqueue.symbolic.models.impatient.counts import NumberInQueue

MAX_IN_LINE = 200
_STEP = 4  # neighbours share their masses


def _masses_up_to(model: ImpatientQueue, n: int) -> arb_poly:
    if n > MAX_IN_LINE:
        raise PrecisionError(f"the probabilities of this queue are computed for up to {MAX_IN_LINE} waiting, got {n}")
    return _masses(model, (n // _STEP + 1) * _STEP)


@per_precision
def _masses(model: ImpatientQueue, count: int) -> arb_poly:
    """E[exp(-νW(1 - z))] = exp(-νk(1 - z)) E[exp(ν(k - W)(1 - z))], in powers of z."""
    room = arb_poly(_of_the_served(model, count)) * arb(real_of(model.workload.cdf(0)))
    mean = arb(real_of(model.arrival_rate * model.patience))
    poisson = arb_poly([(-mean).exp() * mean**j / arb.fac_ui(j) for j in range(count)])
    return (room + arb(real_of(model.loss_probability()))) * poisson


@per_precision
def _of_the_served(model: ImpatientQueue, count: int) -> list[Real]:
    """The coefficients of ∫ exp(ν(k - u)(1 - z)) dH(u). Each is an inversion, so a longer list extends a shorter."""
    rate, known = real_of(model.arrival_rate), _of_the_served(model, count - _STEP) if count > _STEP else []
    return known + [(-rate) ** j * weighted_by_room(model, rate, j) for j in range(len(known), count)]


@solves(Pmf, NumberInQueue)
@refusing
def _pmf(line: NumberInQueue, x: Real) -> Real:
    n = floor(x)
    return fmpq(0) if sign(x - n) else _masses_up_to(line.model, n)[n]


@solves(Cdf, NumberInQueue)
@refusing
def _cdf(line: NumberInQueue, x: Real) -> Real:
    model, n = line.model, floor(x)
    if n > MAX_IN_LINE:  # all who wait came within the patience
        beyond = arb(real_of(model.arrival_rate * model.patience)).gamma_lower(n + 1, regularized=1)
        if beyond < arb(2) ** -goal_bits():
            return widened(arb(1), beyond)
    masses = _masses_up_to(model, n)
    return sum((masses[j] for j in range(n + 1)), arb(0))
