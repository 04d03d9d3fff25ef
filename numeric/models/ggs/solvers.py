"""Which modules solve which queues. There are many, so each is loaded only when a queue needs it."""

import sympy as sp

from symqueue.numeric.evaluator.registry import load, loads_solvers
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.counts import Count
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.variants import Variant

_CONSTANT_SERVICE = "walk.constant_service", "walk.constant_service_law", "walk.one_side_phases"

MODULES: dict[Route | Variant, tuple[str, ...]] = {
    Route.MMS: ("exponential_service", "variants.birth_death"),
    Route.GIMS: ("exponential_service",),
    Route.MDS: _CONSTANT_SERVICE,
    Route.EDS: _CONSTANT_SERVICE,
    Route.PHASES: ("phases.phase_type",),
    Route.PHG1: ("decay", "walk.one_side_phases"),
    Route.GPH1: ("decay", "walk.one_side_phases"),
    Route.GG1: ("decay", "walk.random_walk"),
    Route.DPHS: ("decay", "phases.constant_gaps"),
    Route.NONE: ("no_method",),
    Variant.BIRTH_DEATH: ("variants.birth_death",),
    Variant.ONE_SERVER: ("variants.embedded",),
    Variant.EXPONENTIAL_SERVICE: ("variants.embedded",),
    Variant.ANY_PATIENCE: ("variants.any_patience",),
    Variant.PHASES: ("variants.finite_phases",),
    Variant.ENDLESS_SERVERS: ("variants.endless_servers",),
    Variant.NONE: ("no_method",),
}
MORE_FOR_COUNTS: dict[Route | Variant, str] = {
    **dict.fromkeys((Route.MDS, Route.EDS, Route.PHG1, Route.GPH1), "walk.little"),
    Route.PHASES: "phases.phase_counts",
    Route.GG1: "walk.grid",
    Route.DPHS: "phases.constant_gaps_counts",
}


@loads_solvers("ggs")
def _load(subject: sp.Basic) -> None:
    queue = subject.model if isinstance(subject, Quantity) else subject
    if not isinstance(queue, GIGs):
        load("models.ggs.approximations")
        return
    route = traffic_of(queue).route
    if route not in MODULES:
        load("models.ggs")
    for name in MODULES.get(route, ()):
        load(f"models.ggs.{name}")
    if isinstance(subject, Count) and route in MORE_FOR_COUNTS:
        load(f"models.ggs.{MORE_FOR_COUNTS[route]}")
