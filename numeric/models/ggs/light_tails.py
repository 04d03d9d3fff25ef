"""Which exponential moments a law has."""

import sympy as sp
from flint import arb, fmpq

from symqueue.numeric.evaluator.balls import sign, to_rational
from symqueue.numeric.evaluator.program import compiled, real_of
from symqueue.numeric.methods.chains import chain_of
from symqueue.numeric.transforms.excess import abscissa_of
from symqueue.symbolic.core.conditioned import conditions_of
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.structure import Structure

_TINY = fmpq(1, 2**200)


def converges(law: Distribution, rate: fmpq) -> bool:
    """Whether E[exp(rate X)] is known to be finite."""
    if (phases := Structure(law).phases(refuse_too_many=False)) is not None:
        return all(sign(time) > 0 for time in chain_of(phases)[1].resolvent([fmpq(1)] * phases.size, -arb(rate)))
    if (abscissa := abscissa_of(law)) is not None:
        return abscissa is sp.oo or sign(real_of(abscissa) - rate) > 0
    try:
        return all(compiled(condition)() for condition in conditions_of(law.lst(-to_rational(rate))))
    except InputError:
        return False


def has_light_tail(law: Distribution) -> bool:
    return converges(law, _TINY)
