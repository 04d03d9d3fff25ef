"""Each solver of GI/G/s serves the queues of one route, and leaves the others to the next solver."""

from collections.abc import Callable
from typing import Any

from symqueue.numeric.evaluator.balls import Number
from symqueue.numeric.evaluator.registry import Solver, solves
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DecayRate, DelayProbability, LossProbability
from symqueue.symbolic.models.ggs.model import traffic_of
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.variants import Variant
from symqueue.symbolic.models.ggs.waiting_time import WaitingTime


def solves_on(
    node: type[Measure], *routes: Route | Variant, of: type[Quantity] = WaitingTime
) -> Callable[[Solver], Solver]:
    """Register `solver(queue, *arguments)` for a measure of the queue, or `of` one of its laws, on these routes."""

    def register(solver: Solver) -> Solver:
        @solves(node, GIGs if node in (DecayRate, DelayProbability, LossProbability) else of)
        def on_route(subject: GIGs | Quantity, *arguments: Number) -> Any:
            queue = subject if isinstance(subject, GIGs) else subject.model
            return solver(queue, *arguments) if traffic_of(queue).route in routes else NotImplemented

        return solver

    return register
