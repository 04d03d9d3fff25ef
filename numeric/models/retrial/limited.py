"""One server, K ≥ 2: choose a cut, solve the chain, check the cut, or refuse before any of that work is done."""

from functools import lru_cache

import sympy as sp
from flint import arb, ctx

from symqueue.numeric.evaluator.balls import accuracy
from symqueue.numeric.evaluator.precision import bits_for, goal_bits
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.models.retrial.truncation import Truncation, truncation_for
from symqueue.symbolic.core.errors import PrecisionError, shown

_SPARE_BITS = 5  # for the ratios and differences of these probabilities, since a second solution is costly
_MOST_CUTS = 3
_ALTERNATIVES = 'simulate(queue) estimates the measures for any max_retrials, and method="sung-chae" approximates them'


def limited_retrials(load: sp.Expr, speed: sp.Expr, orbits: int) -> list[arb]:
    """P(the first n attempts all fail) for n = 1, ..., K + 1, with time in mean services."""
    rates = arb(real_of(load)), arb(real_of(speed))  # first, so that an estimate within them is always declared
    known = _best_so_far(load, speed, orbits)
    if known and _missing_bits(known) <= 0:
        return list(known)

    bits = goal_bits() + _SPARE_BITS
    plan = _plan(*rates, orbits, bits)
    if plan is None or plan.bits < bits:
        raise _out_of_reach(orbits, plan)
    for _ in range(_MOST_CUTS):
        known[:] = _solve(load, speed, orbits, plan, bits)
        missing = _missing_bits(known)
        if missing <= 0:
            return list(known)
        # The mass at the cut was larger than forecast.
        bits += min(missing, bits) + _SPARE_BITS
        wider = _plan(*rates, orbits, bits)
        if wider is None or wider.cut <= plan.cut:
            break
        plan = wider
    digits = max(min(map(accuracy, known)) - bits_for(0), 0) * 3 // 10
    raise PrecisionError(f"the retrial queue's Markov chain gave only {digits} digits; {_ALTERNATIVES}")


@lru_cache(maxsize=256)
def _best_so_far(load: sp.Expr, speed: sp.Expr, orbits: int) -> list[arb]:
    """A place for the latest solution, which serves every measure and any smaller number of digits."""
    return []


def _plan(load: arb, speed: arb, orbits: int, bits: int) -> Truncation | None:
    with ctx.workprec(64):
        return truncation_for(+load, +speed, orbits, bits)


def _missing_bits(values: list[arb]) -> int:
    return goal_bits() + 2 - max(min(map(accuracy, values)), 0)


def _solve(load: sp.Expr, speed: sp.Expr, orbits: int, plan: Truncation, bits: int) -> list[arb]:
    from symqueue.numeric.models.retrial.chain import blocked_probabilities  # imports SciPy

    try:
        return blocked_probabilities(load, speed, orbits, plan, bits)
    except MemoryError:
        raise PrecisionError(
            f"there is not enough memory for the retrial queue's Markov chain; ask for fewer digits; {_ALTERNATIVES}"
        ) from None


def _out_of_reach(orbits: int, best: Truncation | None) -> PrecisionError:
    digits = 0
    while best is not None and bits_for(digits + 1) + _SPARE_BITS <= best.bits:
        digits += 1
    reach = f"at most {digits} digit{'s' * (digits != 1)} can be had" + ", fewer where terms cancel" * (digits > 0)
    return PrecisionError(
        f"the Markov chain of this retrial queue (max_retrials = {shown(orbits)}) is too large for the digits asked: "
        f"{reach}; {_ALTERNATIVES}"
    )
