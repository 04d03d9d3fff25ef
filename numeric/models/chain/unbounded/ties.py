"""A quantile whose p is just a value of the distribution function. No precision decides that, and each costs more."""

from typing import Any

import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import Real, Undecided, to_rational
from symqueue.numeric.evaluator.points import vanishes_at
from symqueue.numeric.evaluator.precision import goal_bits
from symqueue.numeric.laws.fallbacks import law_value, quantile
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.laws.measures import Cdf
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.chain.far.phases import has_levels
from symqueue.symbolic.models.chain.laws import StateLaw

_BITS_WITH_LEVELS = 400
_BITS_WITH_SEVERAL_VARIABLES = 128


def state_quantile(law: StateLaw, p: Real) -> Any:
    if not Structure(law).is_lattice:
        return NotImplemented
    try:
        return quantile(law, p)
    except Undecided:
        least = quantile(law, p - arb(p).min(1 - arb(p)).lower().fmpq() / 2 ** (goal_bits() // 2))
        if isinstance(p, fmpq) and vanishes_at(Cdf(law, to_rational(least)) - to_rational(p), {}):
            return least
        if arb(law_value(Cdf, law, least) - p).contains(0):
            give_up_on_a_tie(law.model, p, f"P(X <= {least})")
        raise


def give_up_on_a_tie(chain: sp.Basic, p: Real, chance: str) -> None:
    """Unless more digits are still cheap, or p itself has so many."""
    enough = _BITS_WITH_LEVELS if has_levels(chain) else _BITS_WITH_SEVERAL_VARIABLES
    if goal_bits() > enough + (2 * p.height_bits() if isinstance(p, fmpq) else 0):
        raise PrecisionError(
            f"the quantile is not decided, since {chance} cannot be told from p with {goal_bits() * 3 // 10} digits; "
            "move p a little"
        )
