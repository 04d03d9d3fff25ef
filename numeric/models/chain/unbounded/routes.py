"""Which method serves a chain with endlessly many states, or why none does."""

from functools import lru_cache, partial
from typing import Any

import sympy as sp

from symqueue.numeric.evaluator.balls import Number
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.models.chain.atoms import TERMS
from symqueue.numeric.models.chain.networks import finite_space
from symqueue.numeric.models.chain.unbounded.escape import stays_away
from symqueue.numeric.models.chain.unbounded.lyapunov import Lyapunov, lyapunov
from symqueue.numeric.models.chain.unbounded.stationary import stationary_mean
from symqueue.numeric.models.chain.unbounded.terms import Term
from symqueue.numeric.models.chain.unbounded.widening import first_sides, space_from_start
from symqueue.symbolic.core.errors import InputError, NoMethodError
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.far_field import far_field
from symqueue.symbolic.models.chain.laws import Stationary


@lru_cache(maxsize=8)
def _returning(chain: MarkovChain) -> Lyapunov:
    function = lyapunov(chain, sp.true)
    if function is not None and function.rises and function.is_strict:
        return function
    field = far_field(chain) if function is None else function.field
    space_from_start(field, first_sides(field)).recurrent()
    if function is not None and stays_away(function):
        if function.is_strict:
            raise InputError("the chain is unstable: it drifts off to infinity, so it has no stationary law")
        raise InputError("the chain is null recurrent or unstable: nothing draws it back, so it has no stationary law")
    raise NoMethodError(
        "the error of cutting this chain cannot be bounded: no proof was found that it comes back from far out at a "
        "geometric rate, and it may be unstable or have a heavy tail; give its variables upper bounds, or use simulate"
    )


def _of_stationary(node: type[Measure], law: Stationary, *arguments: Number) -> Any:
    chain, function = law.args
    if finite_space(chain) is not None:
        return NotImplemented
    return stationary_mean(_returning(chain), Term(node, function, arguments))


for _node in TERMS:
    solves(_node, Stationary)(partial(_of_stationary, _node))
