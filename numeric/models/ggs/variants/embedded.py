"""M/G/1/K and GI/M/s/K, from the flows between neighbouring states."""

from dataclasses import replace
from math import factorial
from typing import Any

import sympy as sp
from flint import acb, arb, arb_poly, fmpq

from symqueue.numeric.evaluator.balls import Number, Real, as_real
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.laws.fallbacks import law_value
from symqueue.numeric.models.ggs.masses import Masses, solve_by_masses
from symqueue.numeric.models.ggs.variants.arrivals import arrivals_during
from symqueue.numeric.models.ggs.variants.stages import solve_by_stages
from symqueue.numeric.transforms.laurent import Laurent
from symqueue.numeric.transforms.probabilities import MOST_TERMS, SPARE_TERMS
from symqueue.numeric.transforms.series_algebras import Taylor
from symqueue.numeric.transforms.solvers import order_of, refusing
from symqueue.numeric.transforms.unfolding import unfolded
from symqueue.symbolic.core.errors import PrecisionError, shown
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Lst
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.embedded import between_arrivals, departure_rates, flows, occupancy
from symqueue.symbolic.models.ggs.model import room_of, traffic_of
from symqueue.symbolic.models.ggs.variants import Variant
from symqueue.symbolic.models.ggs.waiting_time import OneServerWait
from symqueue.symbolic.transforms.transform import Laplace

MAX_STEPS = 250_000


def _states(queue: GIGs, distinct_rates: int) -> int:
    top = int(room_of(queue).most_customers)
    if top > MOST_TERMS:
        raise PrecisionError(f"room for {top} is past the limit of {MOST_TERMS} for {shown(queue, 160)}")
    if top * distinct_rates > MAX_STEPS:
        raise PrecisionError(
            f"{top} places times {distinct_rates} different rates are past the limit of {MAX_STEPS} "
            f"for {shown(queue, 160)}"
        )
    return top


def _flows(law: Distribution, rates: list[Real], steady: sp.Expr, count: int) -> list[Real]:
    """The first `count` rates equal `steady`. So far the flows are those of M/G/1, which form a series."""
    known: list[Real] = [fmpq(1)]
    if count > 1:
        arrivals = arrivals_during(law, steady, count)
        # With A arrivals in a service, the flows are 1 - z + z/(1 - Σ P(A > k) z^k), in which no error grows.
        series = Laurent(arb_poly([arrivals.none, *(-tail for tail in arrivals.tails[1:])]), count) ** -1
        known += [series[0] - 1, *(series[n] for n in range(1, count))]
    return flows(known, rates, lambda theta: arb(as_real(law_value(Lst, law, theta, 0))))


@per_precision
def _one_server(queue: GIGs) -> tuple[list[Real], list[Real]]:
    """The rate of arrivals in each state, and its share of the time."""
    traffic, is_open = traffic_of(queue), queue.population is sp.oo
    top, rate = _states(queue, 0 if is_open else int(room_of(queue).most_customers)), real_of(1 / traffic.mean_gap)
    rates = [rate if is_open else (int(queue.population) - n) * rate for n in range(top + 1)]
    found = _flows(queue.service, rates[1:-1], 1 / traffic.mean_gap, top - 1 if is_open else 0)
    shares = occupancy(found, rates[:-1], real_of(traffic.mean_service))
    if is_open and top > 2 and (excesses := arrivals_during(queue.service, 1 / traffic.mean_gap, top - 1).excesses):
        # As a difference, the time that the room is full cancels. A service that starts with n loses (A - top + n)^+.
        starts = [found[0] + found[1], *found[2:]]
        shares[-1] = sum(start * lost for start, lost in zip(starts, reversed(excesses), strict=True)) / rate
    return rates, shares


@per_precision
def _in_one_server(queue: GIGs) -> Masses:
    return Masses(_one_server(queue)[1])


@per_precision
def _found_in_one_server(queue: GIGs) -> Masses:
    return Masses([rate * share for rate, share in zip(*_one_server(queue), strict=True)])


@solves(Lst, OneServerWait)
@refusing
def _at_a_removable_pole(wait: OneServerWait, theta: Number, order: fmpq) -> Any:
    rates, n = _one_server(wait.model)[0][:-1], order_of(order)
    if isinstance(theta, acb) or theta not in rates:
        return NotImplemented
    return factorial(n) * Taylor(n + rates.count(theta) + 1 + SPARE_TERMS, theta).of(unfolded(Laplace, wait))[n]


def _departures(queue: GIGs, top: int) -> list[Real]:
    service, patience = real_of(1 / traffic_of(queue).mean_service), real_of(room_of(queue).patience_rate)
    return departure_rates(top, int(queue.servers), service, patience)


def at_any_time(queue: GIGs, found: Masses) -> Masses:
    """With exponential service, departures from n + 1 balance the arrivals that find n."""
    top = len(found.weights) if queue.capacity is sp.oo else int(queue.capacity)
    busy = between_arrivals(found.weights, _departures(queue, top), real_of(traffic_of(queue).mean_gap))
    return replace(found, weights=[found.total - replace(found, weights=busy).total, *busy])


@per_precision
def found_by_general_arrivals(queue: GIGs) -> Masses:
    capacity, servers = int(queue.capacity), int(queue.servers)
    steady = capacity - servers + 1 if room_of(queue).patience_rate == 0 else 1
    rates = _departures(queue, _states(queue, capacity - steady))[::-1]
    return Masses(_flows(queue.interarrival, rates, servers / traffic_of(queue).mean_service, steady)[::-1])


@per_precision
def _under_general_arrivals(queue: GIGs) -> Masses:
    return at_any_time(queue, found_by_general_arrivals(queue))


solve_by_masses(Variant.ONE_SERVER, in_system=_in_one_server, found=_found_in_one_server)
solve_by_masses(Variant.EXPONENTIAL_SERVICE, in_system=_under_general_arrivals, found=found_by_general_arrivals)
solve_by_stages(Variant.EXPONENTIAL_SERVICE, found=found_by_general_arrivals)
