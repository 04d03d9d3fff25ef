"""H, δ and the times in M/G/1 for any service law. H has the Laplace transform 1/ψ, with ψ(s) = s - ν(1 - G*(s))."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real, Undecided, as_ball, sign
from symqueue.numeric.evaluator.precision import GUARD_BITS, goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.methods.roots import crossing, odd_point_near, positive_crossing
from symqueue.numeric.transforms.excess import abscissa_of
from symqueue.numeric.transforms.inversion import Curve
from symqueue.numeric.transforms.nodes import VARIABLE
from symqueue.numeric.transforms.pieces import horizon_for, power_of_two_below
from symqueue.numeric.transforms.solvers import order_of, refusing, tail_of
from symqueue.symbolic.core.errors import InputError, NoMethodError, SymqueueError, shown
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import Lst, Moment, Sf
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.mg1 import MG1
from symqueue.symbolic.models.mg1.model import load_of
from symqueue.symbolic.models.mg1.renewal import DecayRate, Renewal
from symqueue.symbolic.models.mg1.sojourn_time import SojournTime
from symqueue.symbolic.models.mg1.waiting_time import WaitingTime
from symqueue.symbolic.transforms.transform import Laplace

_DECAY_WORTH_A_TILT = 12


def unless_phase_type(solver: Callable[..., Any]) -> Callable[..., Any]:
    """Leave a model, or its quantity, to the matrix methods where they apply. They are far quicker for many phases."""
    solve = refusing(solver)

    @wraps(solver)
    def guarded(subject: Any, *arguments: Any) -> Any:
        model = subject.model if isinstance(subject, Quantity) else subject
        has_phases = Structure(model.service).phases(refuse_too_many=False) is not None
        return NotImplemented if has_phases else solve(subject, *arguments)

    return guarded


def psi(queue: MG1) -> sp.Expr:
    return VARIABLE - queue.arrival_rate * (1 - Laplace(queue.service, VARIABLE))


def _ladder(queue: MG1, s: fmpq, killing: Real = 0) -> arb:
    """1 - (ψ(s) - killing)/s, which falls through 1 at the real root other than 0."""
    size = power_of_two_below(abs(s))
    with working(ctx.prec + max(size.q.bit_length() - size.p.bit_length(), 0)):
        rest = 1 - as_ball(law_value(Lst, queue.service, arb(s)))
        return (real_of(queue.arrival_rate) * rest + killing) / s


def _start(queue: MG1) -> fmpq:
    return odd_point_near(real_of(queue.arrival_rate))


def _growth(queue: MG1, killing: Real = 0) -> arb:
    return positive_crossing(lambda s: 1 - _ladder(queue, s, killing), _start(queue))


def _decay(queue: MG1) -> arb | None:
    """None if the tail is too heavy for there to be a root."""
    abscissa = abscissa_of(queue.service)
    if abscissa is None:
        raise NoMethodError("cannot tell whether this service law has exponential moments, and so a decay rate")

    def excess(size: fmpq) -> arb:
        return _ladder(queue, -size).log()

    if abscissa is sp.oo:
        return positive_crossing(excess, min(_start(queue), (1 / arb(real_of(Moment(queue.service, 1)))).mid().fmpq()))
    edge, low = arb(real_of(abscissa)), fmpq(0)
    for bits in (2**k for k in range(goal_bits().bit_length() + 1) if abscissa != 0):
        if (found := excess(high := (edge * (1 - fmpq(1, 2**bits))).lower().fmpq())) > 0:
            return crossing(excess, low, high)
        low = high if found < 0 else low
    if abscissa != 0 and (at_the_edge := Lst(queue.service, -abscissa)).has(sp.zoo, sp.oo):
        return edge.union(arb(low))
    if abscissa == 0 or sign(real_of(queue.arrival_rate * (at_the_edge - 1) - abscissa)) < 0:
        return None
    raise Undecided("whether the service law has a decay rate")


@solves(DecayRate, MG1)
@unless_phase_type
@per_precision
def _decay_rate(queue: MG1) -> Real:
    direction = sign(real_of(1 - load_of(queue)))
    if direction <= 0:
        return -_growth(queue) if direction else fmpq(0)
    if (rate := _decay(queue)) is None:
        raise InputError(f"the decay rate does not exist: the tail of {shown(queue.service)} is too heavy at this load")
    return rate


def rate_at(queue: MG1, x: Real, killing: Real = 0) -> fmpq:
    """A bound from above on the exponential rate of H', that is good to within 1/x where it matters."""
    upper = arb(killing).upper().fmpq()
    return _rate_up_to(queue, 2 * power_of_two_below(horizon_for(x)), upper) if x > 0 else fmpq(0)


@lru_cache(maxsize=256)
def _rate_up_to(queue: MG1, horizon: fmpq, killing: fmpq) -> fmpq:
    with working(64):
        size = (arb(real_of(queue.arrival_rate)) + killing) * horizon
        load = arb(real_of(load_of(queue)))
        light_decay = -size * load.log() / (2 * load)  # in light traffic, δ is about log(1/ρ)/E[S]
    with working(2 * GUARD_BITS + 2 * int((size + 1).ceil().upper().fmpq().p).bit_length()):
        if not (ladder := _ladder(queue, 1 / horizon, killing)) < 1:  # H may grow, though perhaps too slowly to tell
            return _growth(queue, killing).upper().fmpq() if ladder > 1 else 2 / horizon
        if killing or not real_of(load_of(queue)) < 1:
            return 1 / horizon
        try:
            decay = _decay(queue) if size > _DECAY_WORTH_A_TILT or light_decay > 2 * _DECAY_WORTH_A_TILT else None
        except (SymqueueError, Undecided):
            return fmpq(0)
        return fmpq(0) if decay is None or not decay * horizon > _DECAY_WORTH_A_TILT else -decay.lower().fmpq()


@solves(Renewal, MG1)
@unless_phase_type
def _renewal(queue: MG1, x: Real, order: fmpq) -> Real:
    rate, n = rate_at(queue, x), order_of(order)
    if n == 0:
        return Curve(VARIABLE / psi(queue), -1, max(rate, fmpq(0)))(x)
    return Curve(VARIABLE / psi(queue) - 1, n - 1, rate, is_bounded=n == 1)(x)


@solves(Sf, WaitingTime)
@unless_phase_type
def _wait_tail(wait: WaitingTime, x: Real) -> Real:
    queue = wait.model
    return tail_of((1 - load_of(queue)) * VARIABLE / psi(queue), min(rate_at(queue, x), fmpq(0)))(x)


@solves(Sf, SojournTime)
@unless_phase_type
def _sojourn_tail(sojourn: SojournTime, x: Real) -> Real:
    queue = sojourn.model
    transform = (1 - load_of(queue)) * VARIABLE * Laplace(queue.service, VARIABLE) / psi(queue)
    return tail_of(transform, min(rate_at(queue, x), fmpq(0)))(x)


def excess_function(queue: MG1, power: int, theta: sp.Expr) -> sp.Expr:
    """The transform of z -> E[(S - z)^power exp(-θ(S - z)); S > z]."""
    transform = Laplace(queue.service, VARIABLE)
    for k in range(power + 1):
        transform = ((-1) ** k * Lst(queue.service, theta, k) - max(k, 1) * transform) / (VARIABLE - theta)
    return transform
