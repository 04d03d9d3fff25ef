"""GI/M/s+M with endless room, from the same queue with a capacity K that is almost never reached.

Run the two together. The first gains an extra customer whenever the second loses an arrival, and each extra one leaves
at a rate of at least m = min(μ, θ). So an arrival finds on average at most P(loss) a/(1 - a) of them, where a = A*(m).
That bounds the error of each probability.

Above K, customers leave at a rate of more than d, that of K. If c = A*(d(1 - σ))/σ is below 1, the mean of σ^(K - n)
over n > K shrinks by the factor c with each arrival, and gains at most c P(K). So P(K + j) <= P(K) σ^j/(1 - c).
"""

from math import isqrt

from flint import arb, ctx

from symqueue.numeric.evaluator.balls import accuracy, widened
from symqueue.numeric.evaluator.precision import GUARD_BITS, goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.models.ggs.exponential_service import gap_transform
from symqueue.numeric.models.ggs.masses import Masses, solve_by_masses
from symqueue.numeric.models.ggs.variants.embedded import MAX_STEPS, at_any_time, found_by_general_arrivals
from symqueue.numeric.models.ggs.variants.stages import solve_by_stages
from symqueue.symbolic.core.errors import PrecisionError, shown
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import room_of, traffic_of
from symqueue.symbolic.models.ggs.variants import Variant

MAX_CAPACITY = isqrt(MAX_STEPS)

_LEAST_ROOM = 16
_MOST_BITS_A_PLACE = 64
_HALVINGS = 20


def _found_with_room(queue: GIGs, capacity: int) -> list[arb]:
    """The recurrence cancels some bits for each place."""
    cut, goal, spare = GIGs(queue.interarrival, queue.service, queue.servers, capacity, queue.patience), ctx.prec, 2
    while True:
        with working(goal + spare * capacity // GUARD_BITS * GUARD_BITS):
            found = found_by_general_arrivals(cut)
            if spare >= _MOST_BITS_A_PLACE or (found.total > 0 and accuracy(found.total) >= goal):
                return [arb(weight / found.total) for weight in found.weights]
        spare *= 2


def _fall(queue: GIGs, leaving: arb) -> tuple[arb, arb] | None:
    """σ and c, for the rate d."""
    spare = 1 - 1 / (leaving * real_of(traffic_of(queue).mean_gap))
    for k in range(1, _HALVINGS) if spare > 0 else ():
        ratio = (1 - spare / 2**k).mid()
        if (shrinking := gap_transform(queue, leaving * (1 - ratio)) / ratio) < 1:
            return ratio, shrinking
    return None


@per_precision
def _found(queue: GIGs) -> Masses:
    traffic, servers = traffic_of(queue), int(queue.servers)
    if servers >= MAX_CAPACITY:
        raise PrecisionError(f"{servers} servers are past the limit of {MAX_CAPACITY - 1} for GI/M/s+M; use simulate")
    arrival, service = real_of(1 / traffic.mean_gap), real_of(1 / traffic.mean_service)
    patience = arb(real_of(room_of(queue).patience_rate))
    staying = gap_transform(queue, patience.min(service))
    peak = servers + int(float(((arrival - servers * service) / patience).max(0).min(MAX_CAPACITY).mid()))
    capacity, room = peak, _LEAST_ROOM
    while capacity < MAX_CAPACITY:
        capacity, room = min(peak + room, MAX_CAPACITY), room * 3 // 2
        *chances, loss = _found_with_room(queue, capacity)
        error = loss * staying / (1 - staying)
        fall = _fall(queue, servers * service + (capacity - servers) * patience)
        if fall and not (last := (loss + error) / (1 - fall[1])) > arb(2) ** -goal_bits():
            weights = [*(widened(chance, error) for chance in chances), widened(arb(0), last)]
            return Masses(weights, fall[0], is_bound=True)
    raise PrecisionError(
        f"more than {MAX_CAPACITY} customers count in {shown(queue, 160)}, which is past the limit; ask for fewer "
        "digits, or simulate"
    )


@per_precision
def _in_system(queue: GIGs) -> Masses:
    return at_any_time(queue, _found(queue))


solve_by_masses(Variant.IMPATIENT_EXPONENTIAL, in_system=_in_system, found=_found)
solve_by_stages(Variant.IMPATIENT_EXPONENTIAL, found=_found)
