"""The measures of PH/PH/s: the wait is phase-type, with an atom at 0."""

from itertools import product
from math import factorial
from operator import mul
from typing import TYPE_CHECKING, cast

from flint import arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, accuracy
from symqueue.numeric.evaluator.precision import goal_bits, per_precision, working
from symqueue.numeric.evaluator.registry import try_solvers
from symqueue.numeric.laws.phase_type import Representation, solve_as_phase_type
from symqueue.numeric.methods.chains import Chain, chain_of
from symqueue.numeric.methods.roots import positive_crossing
from symqueue.numeric.models.ggs.phases.erlang import exponential_terms, moment_of
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.laws.measures import Cdf, Moment, Sf
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability
from symqueue.symbolic.models.ggs.model import phases_of, traffic_of
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.sojourn_time import SojournTime
from symqueue.symbolic.models.ggs.waiting_time import WaitingTime

if TYPE_CHECKING:
    from symqueue.numeric.models.ggs.phases.stationary import Solution


def stationary(queue: GIGs) -> "Solution":
    """The general solver, which is loaded only if it is needed: it brings NumPy."""
    from symqueue.numeric.models.ggs.phases.stationary import stationary

    return stationary(queue)


@solves_on(DelayProbability, Route.PHASES)
def _delay_probability(queue: GIGs) -> arb:
    return _moment(queue, fmpq(0))


@solves_on(Moment, Route.PHASES)
def _moment(queue: GIGs, order: Real) -> arb:
    """E[W^order; W > 0]."""
    n = order_of(order)
    if terms := exponential_terms(queue):
        return moment_of(terms, n)
    solution = stationary(queue)
    column = solution.delayed
    for _ in range(n):
        column = solution.waiting.solve(column)
    return factorial(n) * solution.weigh(column)


@per_precision
def _wait(wait: WaitingTime) -> Representation | None:
    if traffic_of(wait.model).route is not Route.PHASES:
        return None
    solution, bits = stationary(wait.model), ctx.prec
    while (reached := min(map(accuracy, solution.delayed))) < goal_bits():  # some may be far smaller than others
        bits += goal_bits() - reached + 8 if reached > 0 else bits
        with working(bits):
            solution = stationary(wait.model)
    # Scaling each state by `delayed` turns that column into ones.
    scales, waiting = solution.delayed, solution.waiting.balls()
    entries = {(i, j): -waiting[i, j] * scales[j] / scales[i] for i, j in product(range(len(scales)), repeat=2)}
    return list(map(mul, solution.entering, scales)), Chain(len(scales), entries)


@per_precision
def _sojourn(time: SojournTime) -> Representation | None:
    """The phases of the wait, and then those of a service."""
    if traffic_of(time.model).route is not Route.PHASES:
        return None
    delayed, wait = cast(Representation, _wait(time.model.waiting_time))
    initial, service = chain_of(phases_of(time.model)[1])
    entries = {**wait.entries, **{(wait.size + i, wait.size + j): rate for (i, j), rate in service.entries.items()}}
    for (i, rate), (j, chance) in product(enumerate(wait.exits), enumerate(initial)):
        entries[i, wait.size + j] = rate * chance
    at_once, exits = 1 - sum(delayed), [fmpq(0)] * wait.size + service.exits
    return [*delayed, *(at_once * chance for chance in initial)], Chain(len(exits), entries, exits)


solve_as_phase_type(WaitingTime, representation=_wait)
solve_as_phase_type(SojournTime, representation=_sojourn)


@solves_on(Cdf, Route.PHASES, of=SojournTime)
def _sojourn_cdf(queue: GIGs, x: Real) -> Number:
    """Ahead of the inversion of the transform."""
    return fmpq(0) if x == 0 else 1 - try_solvers(Sf, queue.sojourn_time, x)


@solves_on(DecayRate, Route.PHASES)
@per_precision
def _decay_rate(queue: GIGs) -> arb:
    """Takahashi's equation needs the two transforms only, so its root is proved."""
    from symqueue.numeric.models.ggs.exponential_service import guess_of_decay_rate  # it brings other routes

    arrival, service = map(chain_of, phases_of(queue))

    def excess(rate: fmpq) -> Real:
        share = arb(rate / int(queue.servers))
        times = service[1].resolvent(service[0], -share)
        if any(time < 0 for time in times):  # the transform diverges, so this lies beyond the root
            return fmpq(1)
        gaps = arrival[1].resolvent(arrival[0], arb(rate))
        return sum(time * end for time, end in zip(gaps, arrival[1].exits, strict=True)) * (1 + share * sum(times)) - 1

    return positive_crossing(excess, guess_of_decay_rate(queue))
