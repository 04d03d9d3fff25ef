"""The weights of a birth-death queue, each from the one before. No term is negative, so nothing cancels."""

from math import inf
from typing import cast

import sympy as sp
from flint import arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.models.ggs.masses import Masses, solve_by_masses
from symqueue.numeric.models.ggs.variants.stages import solve_by_stages
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.birth_death import BirthDeath
from symqueue.symbolic.models.ggs.model import birth_death_of
from symqueue.symbolic.models.ggs.routes import Route
from symqueue.symbolic.models.ggs.variants import Variant

MAX_STATES = 1_000_000

_MOST_EXACT_BITS = 2000  # exact weights decide a quantile at a tie


@per_precision
def _masses(process: BirthDeath) -> Masses:
    arrival, service, patience = map(real_of, (process.arrival, process.service, process.patience))
    servers, top = int(process.servers), inf if process.top is sp.oo else int(process.top)
    sources = None if process.population is sp.oo else int(process.population)
    if _forecast(process) > MAX_STATES:
        raise PrecisionError(f"this queue has more than {MAX_STATES} states that count, which is past the limit")
    # Where the rest is only bounded, no measure is exact. Sums of long fractions are slow.
    weights: list[Real] = [arb(1) if top is inf and patience != 0 else fmpq(1)]
    n, largest, speed, negligible = 0, arb(0), servers * service, arb(2) ** -ctx.prec
    while n < top:
        leaving = (n + 1) * service if n < servers else speed + (n + 1 - servers) * patience
        ratio = (arrival if sources is None else (sources - n) * arrival) / leaving
        if top is inf and n > servers:
            if patience == 0:
                return Masses(weights, ratio)
            largest = largest.max(weights[-1])
            if weights[-1] < largest * negligible and ratio < 1:
                return Masses(weights, ratio, is_bound=True)
        weights.append(weight := weights[-1] * ratio)
        if isinstance(weight, fmpq) and weight.height_bits() > _MOST_EXACT_BITS:
            weights = list(map(arb, weights))
        n += 1
    return Masses(weights)


def _forecast(process: BirthDeath) -> arb:
    """About how many weights are needed. Impatience makes them fall like a normal density beyond their peak."""
    if process.top is not sp.oo or process.patience == 0:
        return arb(int(process.servers if process.top is sp.oo else process.top))
    speed = process.servers * process.service
    spread, peak = (arb(real_of(rate / process.patience)) for rate in (process.arrival, process.arrival - speed))
    return int(process.servers) + peak + (peak**2 * int(peak < 0) + 2 * ctx.prec * spread.max(spread - peak)).sqrt()


def _process(queue: GIGs) -> BirthDeath:
    return cast(BirthDeath, birth_death_of(queue))


def _found(queue: GIGs) -> Masses:
    return _masses(_process(queue).found)


solve_by_masses(Variant.BIRTH_DEATH, Route.MMS, in_system=lambda queue: _masses(_process(queue)), found=_found)
solve_by_stages(Variant.BIRTH_DEATH, found=_found)
