"""The measures of PH/PH/s: the wait is phase-type, with an atom at 0."""

from math import factorial

from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, Undecided
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.laws.phase_type import Representation, solve_as_phase_type
from symqueue.numeric.methods.chains import Chain, chain_of
from symqueue.numeric.methods.roots import positive_crossing
from symqueue.numeric.models.ggs.exponential_service import guess_of_decay_rate
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.stationary import stationary
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability
from symqueue.symbolic.models.ggs.model import phases_of, traffic_of
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.waiting_time import WaitingTime


@solves_on(DelayProbability, Route.PHASES)
def _delay_probability(queue: GIGs) -> arb:
    solution = stationary(queue)
    return solution.weigh(solution.delayed)


@solves_on(Moment, Route.PHASES)
def _moment(queue: GIGs, order: Real) -> arb:
    solution = stationary(queue)
    column = solution.delayed
    for _ in range(order_of(order)):
        column = solution.waiting.solve(column)
    return factorial(order_of(order)) * solution.weigh(column)


@per_precision
def _representation(wait: WaitingTime) -> Representation | None:
    if traffic_of(wait.model).route is not Route.PHASES:
        return None
    entering, delayed, waiting = stationary(wait.model)
    if not all(entry > 0 for entry in delayed):
        raise Undecided("the size of a small probability of delay")
    # Scaling each state by `delayed` turns that column into ones.
    entries = {(i, j): -entry * delayed[j] / delayed[i] for (i, j), entry in waiting.entries().items()}
    return [chance * entry for chance, entry in zip(entering, delayed, strict=True)], Chain(len(delayed), entries)


solve_as_phase_type(WaitingTime, representation=_representation)


@solves_on(DecayRate, Route.PHASES)
@per_precision
def _decay_rate(queue: GIGs) -> arb:
    """Takahashi's equation needs the two transforms only, so its root is proved."""
    arrival, service = map(chain_of, phases_of(queue))

    def excess(rate: fmpq) -> Real:
        share = arb(rate / int(queue.servers))
        times = service[1].resolvent(service[0], -share)
        if any(time < 0 for time in times):  # the transform diverges, so this lies beyond the root
            return fmpq(1)
        gaps = arrival[1].resolvent(arrival[0], arb(rate))
        return sum(time * end for time, end in zip(gaps, arrival[1].exits, strict=True)) * (1 + share * sum(times)) - 1

    return positive_crossing(excess, guess_of_decay_rate(queue))
