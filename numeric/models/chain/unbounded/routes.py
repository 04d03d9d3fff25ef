"""Which method serves a chain with endlessly many states, or why none does."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import sympy as sp

from symqueue.numeric.evaluator.balls import Number, Real
from symqueue.numeric.evaluator.registry import solves
from symqueue.numeric.laws.atoms import TERMS
from symqueue.numeric.models.chain.unbounded.escape import never_settles, stays_away
from symqueue.numeric.models.chain.unbounded.levels import levels_of
from symqueue.numeric.models.chain.unbounded.lyapunov import Lyapunov, lyapunov, on_the_edge
from symqueue.numeric.models.chain.unbounded.matrix_geometric import matrix_geometric
from symqueue.numeric.models.chain.unbounded.outlook import outlook
from symqueue.numeric.models.chain.unbounded.passage import EndlessPassage
from symqueue.numeric.models.chain.unbounded.stationary import is_absorbed, stationary_mean
from symqueue.numeric.models.chain.unbounded.terms import Term
from symqueue.numeric.models.chain.unbounded.ties import state_quantile
from symqueue.numeric.models.chain.unbounded.transient import transient_mean
from symqueue.numeric.models.chain.unbounded.widening import first_sides, space_from_start
from symqueue.symbolic.core.errors import InputError, NoMethodError
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Quantile, Sf
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.far.cells import Unsettled
from symqueue.symbolic.models.chain.far.field import far_field
from symqueue.symbolic.models.chain.laws import PassageTime, Reaching, Stationary, Transient
from symqueue.symbolic.models.chain.states import TooLarge
from symqueue.symbolic.models.chain.states.finite import finite_space
from symqueue.symbolic.models.chain.tabulating import sealed


@lru_cache(maxsize=8)
def _returning(chain: MarkovChain) -> Lyapunov:
    """A function for the cut, or else the reason why the chain has no stationary law or cannot be solved."""
    function, levels = lyapunov(chain, sp.true), levels_of(chain, sp.true)
    if function is not None and function.rises and function.is_strict:
        return function
    if levels is not None and levels.is_stable:
        raise TooLarge("the chain is stable, but too near the edge for the cut of its states that this measure needs")
    field = far_field(chain) if function is None else function.field
    has_finite_class = False
    with suppress(TooLarge):
        has_finite_class = bool(space_from_start(field, first_sides(field)).recurrent().any())
    if has_finite_class and (edge := on_the_edge(field, 1)) and edge.comes_back and is_absorbed(edge):
        return edge
    drift = None if levels is None else levels.outward_drift
    is_away = drift is None and function is not None and stays_away(function)
    if drift == 1 or (is_away and function is not None and function.is_strict):
        raise InputError("the chain is unstable: it drifts off to infinity, so it has no stationary law")
    if drift == 0 and levels is not None and levels.stays_null and not has_finite_class:
        raise InputError(
            "the chain is null recurrent: its mean drift far out is exactly 0, so it has no stationary law"
        )
    if is_away and function is not None and never_settles(function) and not has_finite_class:
        raise InputError("the chain is null recurrent or unstable: nothing draws it back, so it has no stationary law")
    raise NoMethodError(
        "the error of cutting this chain cannot be bounded: no proof was found that it comes back from far out at a "
        "geometric rate, and it may be unstable or have a heavy tail; give its variables upper bounds, or use simulate"
    )


def _of_stationary(node: type[Measure], law: Stationary, *arguments: Number) -> Any:
    chain, function = law.args
    if finite_space(chain) is not None:
        return NotImplemented
    term = Term(node, sealed(function), arguments)
    if solution := matrix_geometric(levels_of(chain, sp.true)):
        with suppress(Unsettled):
            return solution.stationary_mean(term)
        solution.require_room_for_a_cut()
    return stationary_mean(_returning(chain), term)


def _of_transient(node: type[Measure], law: Transient, *arguments: Number) -> Any:
    chain, time, function = law.args
    if finite_space(chain) is not None:
        return NotImplemented
    return transient_mean(outlook(chain, sp.true), time, Term(node, sealed(function), arguments))


@solves(Quantile, Stationary, Transient)
def _quantile(law: Stationary | Transient, p: Real) -> Any:
    return NotImplemented if finite_space(law.model) is not None else state_quantile(law, p)


_passage = lru_cache(maxsize=4)(EndlessPassage)


def _of_passage(measure: Callable[..., Any], law: PassageTime, *arguments: Number) -> Any:
    chain, within = law.args[0], sp.Not(sealed(law.args[1]))
    return NotImplemented if finite_space(chain, within) is not None else measure(_passage(chain, within), *arguments)


for _node in TERMS:
    solves(_node, Stationary)(partial(_of_stationary, _node))
    solves(_node, Transient)(partial(_of_transient, _node))
for _node in (Moment, Cdf, Sf, Pdf, Lst, Quantile, Reaching):
    solves(_node, PassageTime)(partial(_of_passage, getattr(EndlessPassage, _node._method)))
