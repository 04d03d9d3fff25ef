"""Which method answers for which node of the retrial queue."""

from functools import partial
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Undecided
from symqueue.numeric.evaluator.kummer import mean_index
from symqueue.numeric.evaluator.precision import goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import measure, real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.methods.roots import crossing
from symqueue.numeric.models.retrial.limited import limited_retrials
from symqueue.numeric.models.retrial.unlimited import unlimited_retrials
from symqueue.symbolic.core.exact import whole
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Pgf, Pmf, Sf
from symqueue.symbolic.models.retrial import RetrialQueue
from symqueue.symbolic.models.retrial.counts import Count, NumberInQueue
from symqueue.symbolic.models.retrial.measures import Blocked, FailureRoot, MeanRetrials, RtaRoot, SungChaeRoot
from symqueue.symbolic.models.retrial.moves import retrial_chain
from symqueue.symbolic.models.retrial.times import Time


def _load_and_speed(queue: RetrialQueue) -> tuple[arb, arb]:
    """The arrival and retrial rates, with time in mean services."""
    return arb(real_of(queue.load)), arb(real_of(queue.retrial_rate / queue.service_rate))


def _orbits(queue: RetrialQueue) -> int:
    return whole(queue.max_retrials, "max_retrials")


def _single_retrial(load: arb, speed: arb) -> list[arb]:
    """The busy and loss probabilities. While the server is busy, Kummer's terms weigh the orbit's sizes."""
    a = load / speed
    failure = mean_index(a + 1, a + 1 + 1 / speed, a) / a
    busy = load / (1 + load * failure)
    return [busy, busy * failure]


@per_precision
def _all_blocked(queue: RetrialQueue) -> list[arb]:
    if queue.servers != 1:
        from symqueue.numeric.models.retrial.cut_chain import solution  # imports SciPy

        return solution(queue).blocked
    if queue.max_retrials == 1:
        return _single_retrial(*_load_and_speed(queue))
    return limited_retrials(queue.load, queue.retrial_rate / queue.service_rate, _orbits(queue))


@solves(Blocked, RetrialQueue)
def _blocked(queue: RetrialQueue, attempts: fmpq) -> arb:
    if queue.max_retrials is not sp.oo or (attempts == 1 and queue.servers != 1):
        return _all_blocked(queue)[int(attempts) - 1]
    if queue.servers == 1:
        return unlimited_retrials(*_load_and_speed(queue), int(attempts), goal_bits() + 8)
    from symqueue.numeric.models.retrial.marked import all_fail  # imports SciPy

    return all_fail(queue, int(attempts))


@solves(MeanRetrials, RetrialQueue)
def _mean_retrials(queue: RetrialQueue) -> Number:
    if queue.max_retrials is sp.oo:
        in_orbit = _of_the_chain(Moment, NumberInQueue(queue), fmpq(1))
        return in_orbit * real_of(queue.retrial_rate / queue.arrival_rate)
    return sum(_all_blocked(queue)[:-1], arb(0))


def _of_the_chain(node: type[Measure], law: Count, *arguments: Number) -> Number:
    """A number of customers is a function of the state of the queue's `MarkovChain`."""
    chain = retrial_chain(law.model)
    busy, *orbits = chain.bounds
    return measure(node, chain.stationary(sum(orbits) + (0 if isinstance(law, NumberInQueue) else busy)), *arguments)


def _of_a_marked_customer(node: type[Measure], law: Time, *arguments: Number) -> Any:
    from symqueue.numeric.models.retrial import marked  # imports SciPy

    return getattr(marked, node._method)(law, *arguments)


@per_precision
def _failure_root(kind: type[FailureRoot], queue: RetrialQueue) -> arb:
    """The root x behind both approximations. It is sought as u = -log x, which takes few steps however large K is."""
    (load, speed), degree = _load_and_speed(queue), _orbits(queue) + 1
    power, linear, constant = kind._coefficients(load, arb(1), speed)
    # As power + linear = constant + 1, the value constant/(constant + 1) lies between x^(K+1) and x.
    most = (1 / constant).log1p()
    if not most > 0:
        raise Undecided("the size of the rates")
    low, high = most.lower().fmpq() / (2 * degree), most.upper().fmpq() * 2
    u = crossing(lambda u: constant - power * arb(-degree * u).exp() - linear * arb(-u).exp(), low, high)
    with working(ctx.prec + degree.bit_length()):  # the measures raise x to the power K
        return (-u).exp()


for _kind in (SungChaeRoot, RtaRoot):
    solves(_kind, RetrialQueue)(partial(_failure_root, _kind))
for _node in (Moment, Cdf, Sf, Pmf, Pgf):
    solves(_node, Count)(partial(_of_the_chain, _node))
for _node in (Moment, Sf, Pdf, Lst):
    solves(_node, Time)(partial(_of_a_marked_customer, _node))
