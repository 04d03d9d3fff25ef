"""The times of a marked customer, as passage times.

The customer finds the stationary law, by PASTA, and changes nothing for the others until it is served. So its chain is
a copy of the queue's for each retrial that it has left. In the cut chain it has the same fate, unless it finds another
state or an arrival is turned away while it waits. By Little's law for those who wait, the second has a chance of at
most (N + 1) P(N + 1 in orbit). That bounds the error of any chance, and with Hölder's inequality that of a moment.
"""

from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_ball, widened
from symqueue.numeric.evaluator.precision import GUARD_BITS, goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.network import Network
from symqueue.numeric.methods.occupation import occupation
from symqueue.numeric.models.chain.passage import Passage
from symqueue.numeric.models.retrial.cut_chain import CutChain, solution
from symqueue.numeric.transforms.solvers import order_of
from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.laws.measures import Moment
from symqueue.symbolic.models.chain.states import MAX_STATES, TooLarge
from symqueue.symbolic.models.retrial import RetrialQueue
from symqueue.symbolic.models.retrial.times import SojournTime, Time


def _network(chain: CutChain, stages: int, gives_up: bool, is_served: bool) -> Network:
    """A copy of the states for each stage; and if the service counts, a last state for that."""
    base, queue = chain.network, chain.queue
    waiting = stages * base.size
    if waiting > MAX_STATES:
        raise TooLarge(
            f"following a customer of {shown(queue, 160)} needs {waiting} states, past the limit of {MAX_STATES}; "
            "ask for fewer digits, or estimate with simulate"
        )
    size, kinds, is_kept = waiting + is_served, len(base.rates()), base.targets < base.size
    offsets, states = base.size * np.arange(stages)[:, None], np.arange(waiting)
    after_failure = np.where(states + base.size < waiting, states + base.size, size) if gives_up else states
    after_retrial = np.where(np.tile(chain.is_full, stages), after_failure, waiting)
    retrying, serving = states[after_retrial != states], np.arange(waiting, size)
    return Network(
        size,
        np.concatenate([(base.sources[is_kept] + offsets).ravel(), retrying, serving]),
        np.concatenate([(base.targets[is_kept] + offsets).ravel(), after_retrial[retrying], serving + 1]),
        np.concatenate([np.tile(base.kinds[is_kept], stages), np.full_like(retrying, kinds), serving * 0 + kinds + 1]),
        lambda: [*base.rates(), real_of(queue.retrial_rate), real_of(queue.service_rate)],
        base.thickness * stages,
    )


class _Customer:
    """One who makes up to `retrials`, whatever the others do. Its time is 0, or with the chance `share` a passage."""

    def __init__(self, queue: RetrialQueue, retrials: sp.Expr, is_served: bool) -> None:
        found, gives_up = solution(queue), retrials is not sp.oo
        self.chain = chain = found.chain
        weights, error = found.weights(ctx.prec + chain.network.size.bit_length())
        self.mismatch = error + (chain.most + 1) * found.beyond
        self.network = _network(chain, int(retrials) if gives_up else 1, gives_up, is_served)
        self.start = np.zeros(self.network.size + 1, dtype=object)
        # A weight of 1 more keeps the passage defined where the servers are almost never busy.
        self.start[: len(weights)] = (weights + 1) * chain.is_full
        self.total = weights.sum() + int(chain.is_full.sum())
        if is_served:
            self.start[-2] = self.total - self.start.sum()
        self.share, self.passage = fmpq(self.start.sum(), self.total), Passage(self.network, self.start)


_customer = per_precision(_Customer)


def _of(law: Time) -> _Customer:
    return _customer(law.model, law.model.max_retrials, isinstance(law, SojournTime))


def all_fail(queue: RetrialQueue, attempts: int) -> arb:
    """For K = oo: the chance to be lost, for a customer who would give up after these attempts."""
    customer = _customer(queue, sp.Integer(attempts - 1), False)
    network, is_full = customer.network, customer.chain.is_full
    is_last_failure = np.append(np.zeros(network.size - len(is_full), dtype=bool), is_full)
    losses = np.flatnonzero((network.targets == network.size) & is_last_failure[network.sources])
    return widened(arb(network.flow(occupation(network, customer.start), losses)) / customer.total, customer.mismatch)


def sf(law: Time, x: Real) -> arb:
    customer = _of(law)
    return widened(arb(customer.share * customer.passage.sf(x)), customer.mismatch)


def pdf(law: Time, x: Real, order: Real) -> Any:
    if order != 0:
        return NotImplemented
    customer, fastest = _of(law), real_of(law.model.retrial_rate + law.model.service_rate)
    return widened(arb(customer.share * customer.passage.pdf(x, order)), fastest * customer.mismatch)


def moment(law: Time, order: Real) -> arb:
    with working(_bits_for_power(law, order_of(order))):
        customer = _of(law)
        return widened(arb(customer.share * customer.passage.moment(order)), _error(law, customer, order_of(order)))


def lst(law: Time, theta: Number, order: Real) -> Any:
    if not acb(as_ball(theta)).real >= 0:
        return NotImplemented
    with working(_bits_for_power(law, order_of(order))):
        customer = _of(law)
        value = customer.share * customer.passage.lst(theta, order) + (1 - customer.share) * int(order == 0)
        return widened(as_ball(value), _error(law, customer, order_of(order)))


def _exponent(law: Time) -> int:
    """That of Hölder's inequality. For K = oo it calls for a moment of the queue, and so is kept small."""
    return 4 if law.model.max_retrials is sp.oo else 64


def _bits_for_power(law: Time, power: int) -> int:
    exponent = _exponent(law)
    return (goal_bits() + 10 * power) * exponent // (exponent - 1) + GUARD_BITS if power else ctx.prec


def _error(law: Time, customer: _Customer, power: int) -> arb:
    """For the mean of a function that is at most this power of the time."""
    if not power:
        return 2 * customer.mismatch
    exponent = _exponent(law)
    norm = _norm(law.model, power * exponent, customer.chain.most)
    return 2 * norm**power * customer.mismatch.upper() ** (1 - 1 / arb(exponent))


def _norm(queue: RetrialQueue, order: int, most: int) -> arb:
    """A bound on the root of this moment of the sojourn time, with or without the cut.

    For a finite K the wait is at most K gaps between retrials. For K = oo, the c servers can all be busy only while
    they have work. So a customer who finds m others waits past t with a chance of at most E exp(-s(t - work/c)), for
    any s <= γ. With 1/s = 1/γ + 2/(cμ - λ) + (m + 1)/(cμ), that is at most exp(1 - st(cμ - λ)/(cμ + λ)).
    """
    arrival, service, retrial = (arb(real_of(rate)) for rate in queue.args[:3])
    if queue.max_retrials is not sp.oo:
        return (int(queue.max_retrials) + order) / retrial + order / service
    capacity = int(queue.servers) * service
    scale = (capacity + arrival) / (capacity - arrival) * (1 / retrial + 2 / (capacity - arrival) + 1 / capacity)
    with working(GUARD_BITS + 8):
        others = arb(real_of(Moment(queue.number_in_system, order))).upper().root(order)
    return 3 * order * scale * (1 + others.max(most + int(queue.servers))) + order / service
