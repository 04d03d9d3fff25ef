"""PH/PH/s/K+M, from the stationary law of its chain."""

from collections import defaultdict
from itertools import combinations_with_replacement, product
from math import comb

import numpy as np
import sympy as sp
from flint import fmpq

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.laws.phase_type import Representation, solve_as_phase_type
from symqueue.numeric.methods.chains import Chain, chain_of
from symqueue.numeric.models.ggs.masses import ZERO, Masses, solve_by_masses
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.models.ggs.variants.phase_chain import exits_of, phase_chain, waiting_room
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.measures import Cdf, Sf
from symqueue.symbolic.laws.phases import MAX_PHASES
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import phases_of, room_of, traffic_of
from symqueue.symbolic.models.ggs.sojourn_time import Sojourn
from symqueue.symbolic.models.ggs.variants import Variant
from symqueue.symbolic.models.ggs.waiting_time import LimitedWait

Busy = tuple[int, ...]
"""The servers in each phase."""


@per_precision
def _weights(queue: GIGs, at_arrivals: bool) -> dict[tuple[int, Busy], Real]:
    """Of the number who wait and the busy servers."""
    # These need SciPy's sparse solvers, which no other queue should wait for.
    from symqueue.numeric.methods.network import Grouping
    from symqueue.numeric.models.chain.networks import stationary_masses
    from symqueue.symbolic.models.chain.states import explore

    space, ends = explore(phase_chain(queue)), {i: real_of(rate) for i, rate in exits_of(phases_of(queue)[0])}
    shares = stationary_masses(space).totals(Grouping(np.arange(space.size), space.size))
    weights: dict[tuple[int, Busy], Real] = defaultdict(fmpq)
    for (phase, waiting, *busy), share in zip(space.states.T.tolist(), shares, strict=True):
        sources = 1 if queue.population is sp.oo else int(queue.population) - waiting - sum(busy)
        weights[waiting, tuple(busy)] += share * sources * ends.get(phase, ZERO) if at_arrivals else share
    return dict(weights)


@per_precision
def _masses(queue: GIGs, at_arrivals: bool) -> Masses:
    by_state = _weights(queue, at_arrivals)
    weights = [ZERO] * (int(room_of(queue).most_customers) + 1)
    for (waiting, busy), weight in by_state.items():
        weights[waiting + sum(busy)] += weight
    return Masses(weights)


def _moved(busy: Busy, old: int, new: int) -> Busy:
    return tuple(count - (i == old) + (i == new) for i, count in enumerate(busy))


@per_precision
def _representation(law: LimitedWait | Sojourn) -> Representation | None:
    """A waiting customer's phase is the number who wait ahead, and the busy servers. Then come those of the service."""
    queue = law.model
    if traffic_of(queue).route is not Variant.PHASES:
        return None
    (initial, service), servers = chain_of(phases_of(queue)[1]), int(queue.servers)
    if (size := waiting_room(queue) * comb(servers + service.size - 1, servers)) > MAX_PHASES:
        raise PrecisionError(
            f"beyond its mean, the wait's law needs {size} phases here, past the limit of {MAX_PHASES}"
        )
    choices = combinations_with_replacement(range(service.size), servers)
    full = [tuple(map(choice.count, range(service.size))) for choice in choices]
    # In this order, a service that only moves forwards gives a triangular generator.
    index = {state: i for i, state in enumerate(product(reversed(range(waiting_room(queue))), full))}
    own = [(size + j, chance) for j, chance in enumerate(initial)] if isinstance(law, Sojourn) else []
    entries: dict[tuple[int, int], Real] = defaultdict(fmpq)
    entries |= {(size + i, size + j): rate for (i, j), rate in service.entries.items() if own}
    patience = real_of(room_of(queue).patience_rate)
    for (ahead, busy), state in index.items():
        entries[state, state] -= (ahead + 1) * patience
        if ahead:
            entries[state, index[ahead - 1, busy]] += ahead * patience
        for (i, j), rate in service.entries.items():
            if busy[i]:
                entries[state, index[ahead, _moved(busy, i, j)]] += busy[i] * rate
        for i in (i for i, count in enumerate(busy) if count):
            following = [(index[ahead - 1, _moved(busy, i, j)], p) for j, p in enumerate(initial)] if ahead else own
            for target, chance in following:
                entries[state, target] += busy[i] * service.exits[i] * chance
    row, at_once = [ZERO] * (size + len(own)), ZERO
    for found, weight in _weights(queue, True).items():
        if found in index:
            row[index[found]] = weight
        elif sum(found[1]) < servers:
            at_once += weight
    admitted = at_once + sum(row)
    for target, chance in own:
        row[target] = at_once * chance
    moves = {at: rate for at, rate in entries.items() if not rate == 0}  # noqa: SIM201
    return [weight / admitted for weight in row], Chain(len(row), moves)


solve_by_masses(Variant.PHASES, in_system=lambda queue: _masses(queue, False), found=lambda queue: _masses(queue, True))
solve_as_phase_type(LimitedWait, Sojourn, representation=_representation)
solves_on(Cdf, Variant.PHASES, of=Sojourn)(lambda queue, x: 1 - law_value(Sf, queue.sojourn_time, x))
