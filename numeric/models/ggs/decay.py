"""The decay rate for any two laws: the δ > 0 with A*(δ) S*(-δ/s) = 1."""

import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, Undecided, as_real, sign
from symqueue.numeric.evaluator.precision import GUARD_BITS, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.methods.roots import odd_point_near, positive_crossing
from symqueue.numeric.models.ggs.exponential_service import gap_transform, guess_of_decay_rate
from symqueue.numeric.models.ggs.light_tails import converges, has_light_tail
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.transforms.excess import abscissa_of
from symqueue.numeric.transforms.pieces import horizon_for
from symqueue.numeric.transforms.solvers import refusing
from symqueue.symbolic.core.errors import InputError, NoMethodError, SymqueueError, shown
from symqueue.symbolic.laws.measures import Lst
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DecayRate
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route

_FALL_WORTH_A_TILT = 12


@solves_on(DecayRate, Route.PHG1, Route.GPH1, Route.GG1, Route.DPHS)
@refusing
@per_precision
def decay_rate(queue: GIGs) -> arb:
    service, servers = queue.service, int(queue.servers)
    too_heavy = InputError(f"the decay rate does not exist: the tail of {shown(service)} is too heavy at this load")
    if not has_light_tail(service):
        unknown = NoMethodError("cannot tell whether this service law has exponential moments, and so a decay rate")
        raise too_heavy if abscissa_of(service) == 0 else unknown

    def excess(rate: fmpq) -> Real:
        if not converges(service, rate / servers):
            return fmpq(1)
        return (gap_transform(queue, rate) * as_real(law_value(Lst, service, -arb(rate) / servers))).log()

    pace = odd_point_near(1 / real_of(traffic_of(queue).mean_service))
    rate = positive_crossing(excess, min(guess_of_decay_rate(queue), servers * pace))
    if converges(service, rate.upper().fmpq() / servers) or Structure(service).phases(refuse_too_many=False):
        return rate
    # The search has run into the end of the transform's range. If the transform is infinite there, so has the root.
    if (abscissa := abscissa_of(service)) is None:
        raise Undecided("whether the service law has a decay rate")
    edge = Lst(service, -abscissa) * Lst(queue.interarrival, servers * abscissa)
    if edge.has(sp.zoo, sp.oo) or sign(real_of(edge - 1)) >= 0:
        return rate
    raise too_heavy


def tilt_for(queue: GIGs, x: Real) -> fmpq:
    """A point to the right of which the wait's transform converges: near -δ where the tail at x has fallen far."""
    if not x > _FALL_WORTH_A_TILT * real_of(traffic_of(queue).mean_service) / 4:
        return fmpq(0)
    with working(2 * GUARD_BITS + int(horizon_for(x).ceil()).bit_length() // 16 * 16):
        try:
            rate = arb(real_of(DecayRate(queue)))
        except (SymqueueError, Undecided):
            return fmpq(0)
        return -rate.lower().fmpq() if rate * x > _FALL_WORTH_A_TILT else fmpq(0)
