"""From a measure of a chain to the method that gives its formula."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import tidy
from symqueue.symbolic.core.atoms import OutOfReach
from symqueue.symbolic.core.calculus.known import NoClosedForm
from symqueue.symbolic.core.conditions import merged
from symqueue.symbolic.core.errors import InputError, NoMethodError, PrecisionError, UndefinedError, shown
from symqueue.symbolic.core.exact_values import Exact
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.measures import Cdf, Lst, Moment, Pdf, Pgf, Pmf, Quantile, Sf
from symqueue.symbolic.models.chain.far.phases import has_levels
from symqueue.symbolic.models.chain.formulas import birth_death, generating, listed
from symqueue.symbolic.models.chain.ranges.outline import has_symbolic_threshold
from symqueue.symbolic.models.chain.states import MAX_STATES
from symqueue.symbolic.models.chain.variables import indicator
from symqueue.symbolic.transforms.rational import POINT, RationalTransform

_MOST_WRITTEN_OUT = 50
_ARGUMENT = sp.Dummy("z", positive=True)
_TIME = sp.Dummy("t", positive=True)
_WHOLE_PART = sp.Dummy("x", integer=True)

Method = Callable[[], Exact]


@lru_cache(maxsize=64)
def of_stationary(measure: Measure) -> Exact:
    chain, function = measure.subject.args
    mixes_classes = measure.subject._mixes_classes
    if isinstance(measure, Quantile):
        if mixes_classes and listed.listing(chain).has_several_classes:
            raise _no_formula(measure)
        return listed.stationary_quantile(chain, function, measure.args[1])
    return _through_means(measure, partial(_stationary_mean, chain, mixes_classes))


@lru_cache(maxsize=64)
def of_transient(measure: Measure) -> Exact:
    chain, time, _ = measure.subject.args
    return _through_means(measure, lambda function: _at(_in_time(chain, sp.true, function), _TIME, time))


@lru_cache(maxsize=64)
def of_passage(measure: Measure) -> Exact:
    (chain, goal), arguments = measure.subject.args, measure.args[1:]
    if not arguments:  # the chance that it happens at all
        return listed.passage_transform(chain, goal, sp.S.Zero)
    if isinstance(measure, Moment) and arguments[0].is_Integer:
        methods: list[Method] = [partial(listed.passage_moment, chain, goal, int(arguments[0]))]
        if arguments[0] == 1 and birth_death.is_birth_death(chain):
            methods.append(partial(birth_death.passage_mean, chain, goal))
        return _first_of(methods)
    if isinstance(measure, Lst) and arguments[0].is_Rational and arguments[0] > 0 and arguments[1] == 0:
        return listed.passage_transform(chain, goal, arguments[0])
    if isinstance(measure, Lst):
        return _at(listed.passage_transform(chain, goal, _ARGUMENT), _ARGUMENT, *arguments)
    if not isinstance(measure, Cdf | Sf | Pdf):
        raise _no_formula(measure)
    tail, conditions = _in_time(chain, ~goal, sp.S.One)
    curve = tail if isinstance(measure, Sf) else 1 - tail if isinstance(measure, Cdf) else -tail.diff(_TIME)
    from_zero = [] if arguments[0].is_nonnegative else [arguments[0] >= 0]
    return _at(Exact(curve, merged(conditions, from_zero)), _TIME, *arguments)


def stability(chain: Any) -> Exact:
    """The condition under which the chain keeps returning to some states within a finite mean time."""
    if chain._is_bounded:
        return Exact(sp.true)

    def by_listing() -> Exact:
        listed.listing(chain)
        return Exact(sp.true)

    methods: list[Method] = [partial(birth_death.stability, chain) if birth_death.is_birth_death(chain) else by_listing]
    if has_levels(chain):
        methods.append(partial(generating.stability, chain))
    try:
        return _first_of(methods)
    except PrecisionError as error:
        if (reason := str(error).removesuffix("; use evaluate")) == str(error):
            raise
        advice = "to test given rates, evaluate a stationary measure, which is refused if the chain is unstable"
        raise type(error)(f"{reason}; {advice}") from None


def has_finite_mean(chain: Any, goal: Boolean) -> bool | None:
    """Whether a passage is sure to happen, within a finite mean time, if that is plain without the solvers."""
    with suppress(PrecisionError):
        limit = listed.MAX_STATES if chain.free_symbols else MAX_STATES
        return not (listed.listing(chain, ~goal, limit).closed_classes >= 0).any()
    with suppress(PrecisionError):
        methods: list[Method] = [partial(birth_death.passage_mean, chain, goal)]
        if birth_death.is_birth_death(chain) and _first_of(methods).value is sp.oo:
            return False
    return None


def _through_means(measure: Measure, mean: Callable[[sp.Expr], Exact]) -> Exact:
    function, arguments = measure.subject.args[-1], measure.args[1:]
    if not arguments:  # a probability, whose function is the indicator
        return mean(function)
    if isinstance(measure, Moment):
        return mean(function ** arguments[0])
    if isinstance(measure, Pmf) or (isinstance(measure, Pgf) and arguments == (0, 0)):
        return mean(indicator(sp.Eq(function, arguments[0])))
    if isinstance(measure, Pgf | Lst):
        term = _ARGUMENT**function if isinstance(measure, Pgf) else sp.exp(-_ARGUMENT * function)
        return _at(mean(term), _ARGUMENT, *arguments)
    if not isinstance(measure, Cdf | Sf):
        raise _no_formula(measure)
    relation, x = sp.Le if isinstance(measure, Cdf) else sp.Gt, arguments[0]
    if not function.is_integer or x.is_Rational or x.is_integer:
        return mean(indicator(relation(function, x)))
    return _at(mean(indicator(relation(function, _WHOLE_PART))), _WHOLE_PART, sp.floor(x, evaluate=False))


def _stationary_mean(chain: Any, mixes_classes: bool, function: sp.Expr) -> Exact:
    methods: list[Method] = [partial(listed.stationary_mean, chain, function, mixes_classes)]
    if birth_death.is_birth_death(chain):
        ((low, high),) = chain.bounds.values()
        is_long = chain.free_symbols and (high - low).is_Integer and high - low > _MOST_WRITTEN_OUT
        is_better = is_long or has_symbolic_threshold(function, *chain.moves)
        closed = partial(birth_death.stationary_mean, chain, function, _ARGUMENT)
        methods = [closed, *methods] if is_better else [*methods, closed]
    if has_levels(chain):
        methods.append(partial(generating.stationary_mean, chain, function, _ARGUMENT))
    return _first_of(methods)


def _in_time(chain: Any, within: Boolean, function: sp.Expr) -> Exact:
    transform, conditions = listed.transient_transform(chain, within, function, POINT)
    curve = RationalTransform(tidy(transform), is_count=False).density(_TIME)
    if curve is None:
        raise NoMethodError("a formula in time needs few rates of decay, which square roots can express; use evaluate")
    return Exact(curve, conditions)


def _at(found: Exact, variable: sp.Symbol, point: sp.Expr, order: sp.Expr = sp.S.Zero) -> Exact:
    """A function of a variable of ours, or its derivative, at the user's point."""
    if not order.is_Integer:
        raise NoMethodError(f"no formula is known for a derivative of the order {shown(order)}")
    value = substituted(found.value.diff(variable, order) if order else found.value, {variable: point})
    if value.has(sp.nan, sp.zoo):
        raise UndefinedError(f"the formula has no value at {shown(point)}; use evaluate")
    return Exact(value, tuple(substituted(part, {variable: point}) for part in found.conditions))


def _first_of(methods: list[Method]) -> Exact:
    """A fault of the chain ends the search. Otherwise the first method that applies says why there is no formula."""
    obstacles: list[PrecisionError] = []
    for method in methods:
        try:
            return method()
        except InputError:
            raise
        except PrecisionError as error:
            obstacles.append(error)
        except (NoClosedForm, OutOfReach):
            obstacles.append(NoMethodError("no closed form is known for this measure; use evaluate"))
    raise min(obstacles, key=lambda obstacle: isinstance(obstacle, listed.NotListable))


def _no_formula(measure: Measure) -> NoMethodError:
    return NoMethodError(f"no formula is known for the {measure._method} of {shown(measure.subject)}; use evaluate")
