"""One general server with finite room, fed at Poisson rates that may depend on the number n in the system.

All follows from the flows f_n: how often the number goes from n to n + 1. That covers M/G/1/K, with or without a finite
population. It covers GI/M/s/K too, whose free places are served by its arrivals, and made by its departures.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import sympy as sp

from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.measures import Lst
from symqueue.symbolic.models.ggs.count_formulas import CountFormulas, Listed
from symqueue.symbolic.models.ggs.variants import Variant

_MOST_CUSTOMERS_WRITTEN_OUT = 4

Value = TypeVar("Value", bound=Any)
"""A formula or a ball."""


def flows(known: Sequence[Value], rates: Sequence[Value], transform: Callable[[Value], Value]) -> list[Value]:
    """f_0 = 1, f_1, ..., given the first of them. `rates` starts at n = 1; past the known flows, no two are equal.

    Let g_n be the transform of the rest of the service that these flows meet. Then (1 - θ/λ_n) g_n equals
    g_(n-1) + f_n S*(θ) - f_(n-1), which must vanish at θ = λ_n.
    """
    found = list(known)
    for theta in rates[len(known) - 1 :]:
        met = whole = transform(theta)
        for rate, before, flow in zip(rates, found, found[1:], strict=False):
            met = rate / (rate - theta) * (met + flow * whole - before)
        found.append((found[-1] - met) / whole)
    return found


def occupancy(found: Sequence[Value], rates: Sequence[Value], mean_service: Value) -> list[Value]:
    """The shares of time in each state, up to a factor. Here `rates` starts at n = 0."""
    shares = [flow / rate for flow, rate in zip(found, rates, strict=True)]
    return [*shares, mean_service * sum(found) - sum(shares[1:])]


def departure_rates(top: int, servers: int, service: Value, patience: Value) -> list[Value]:
    """With 1, ..., top customers, from the rates of an exponential service and patience."""
    return [service * min(n, servers) + patience * max(n - servers, 0) for n in range(1, top + 1)]


def between_arrivals(found: Sequence[Value], departures: Sequence[Value], mean_gap: Value) -> list[Value]:
    """With exponential service, the weights at any time from those at arrivals, without the first one."""
    return [weight / (mean_gap * rate) for weight, rate in zip(found, departures, strict=False)]


def small_formulas(queue: Any, *, at_arrivals: bool) -> CountFormulas:
    """For a small queue with symbols."""
    top = queue._most_customers
    if queue._is_numeric or not (top.is_Integer and queue.servers.is_Integer and top <= _MOST_CUSTOMERS_WRITTEN_OUT):
        return CountFormulas()
    if queue._route is Variant.EXPONENTIAL_SERVICE:
        departures = departure_rates(int(top), int(queue.servers), 1 / queue._mean_service, queue._patience_rate)
        found = _symbolic_flows(queue.interarrival, departures[::-1])[::-1]
        busy = between_arrivals(found, departures, queue._mean_gap)
        return Listed(found if at_arrivals else [sp.Add(*found) - sp.Add(*busy), *busy])
    rates = [queue._arrival_rate(n) for n in range(top + 1)]
    shares = occupancy(_symbolic_flows(queue.service, rates[1:-1]), rates[:-1], queue._mean_service)
    return Listed([rate * share for rate, share in zip(rates, shares, strict=True)] if at_arrivals else shares)


def _symbolic_flows(law: Distribution, rates: list[sp.Expr]) -> list[sp.Expr]:
    """While the rate stays the same, the flows are those of M/G/1."""
    count = rates.count(rates[0]) if rates else 0
    arrivals = [(-rates[0]) ** k * Lst(law, rates[0], k) / sp.factorial(k) for k in range(count)]
    known = [sp.S.One]
    for n in range(count):
        reached = arrivals[n] + sp.Add(*(known[i] * arrivals[n - i + 1] for i in range(1, n + 1)))
        known.append((known[n] - reached) / arrivals[0])
    return flows(known, rates, lambda theta: Lst(law, theta))


def wait_transform(admitted: list[sp.Expr], rates: list[sp.Expr], service: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """E[exp(-θW)] times the sum of the flows `admitted`, where `service` is S*(θ). Each pole at a rate is removable."""
    top, steps = len(admitted), [rate / (rate - theta) for rate in rates]
    if len(set(rates)) == 1:  # the recurrence below, unrolled
        step = steps[0]
        from_empty = admitted[0] * (1 - step) * sp.Add(*((step * service) ** n for n in range(top)))
        return from_empty + service ** (top - 1) * sp.Add(*(f * step ** (top - n) for n, f in enumerate(admitted)))
    parts = [admitted[0]]
    for n in range(1, top):
        parts.append(steps[n] * (service * parts[-1] + (admitted[n] * service - admitted[n - 1]) * service ** (n - 1)))
    return sp.Add(*parts)
