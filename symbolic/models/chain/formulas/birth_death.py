"""Closed forms for one variable that moves by 1, whatever its bounds.

The stationary weight of n is the product of birth(j)/death(j + 1) below it. The range falls into stretches on which
each rate has one formula, and products and sums are closed on each. Where the order of the thresholds is open, as that
of s and K is, the result has a case for each order.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.algebra import is_zero, normal, tidy
from symqueue.symbolic.core.calculus.known import NoClosedForm
from symqueue.symbolic.core.calculus.shapes import added
from symqueue.symbolic.core.calculus.summation import multiplied, summed
from symqueue.symbolic.core.conditions import Conditions, merged
from symqueue.symbolic.core.errors import InputError, NoMethodError, shown
from symqueue.symbolic.core.exact_values import Exact
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.models.chain.formulas.signs import Signs
from symqueue.symbolic.models.chain.ranges.outline import Outline
from symqueue.symbolic.models.chain.ranges.regions import Region, cases, stretches
from symqueue.symbolic.models.chain.variables import indicator

_index = partial(sp.Dummy, "k", integer=True, nonnegative=True)


def is_birth_death(chain: Any) -> bool:
    return len(chain.bounds) == 1 and all(new - old in (1, -1) for m in chain.moves for old, new in m.changes.items())


class _Stretch(NamedTuple):
    first: sp.Expr
    stop: sp.Expr
    weight: sp.Expr


class _Ladder:
    """The weights of the states from `low` to `high` that the chain keeps visiting, in one case of the parameters."""

    def __init__(self, outline: Outline, region: Region, low: sp.Expr, high: sp.Expr, entry: sp.Expr) -> None:
        (self.variable,) = outline.bounds
        self._outline, self.signs = outline, Signs.of_rates(outline.moves)
        self._stretches = [_Stretch(low, low, sp.S.One)]
        self._last_ratio = sp.S.One
        self._far: tuple[sp.Expr, Region] | None = None
        n, weight = self.variable, sp.S.One
        for first, stop, (inside, births, deaths) in stretches(region, n, low, high, self._across):
            is_plain = births and deaths and all(self.signs.sign(rate, inside) == 1 for rate in births + deaths)
            if not is_plain and not region.decides(stop - first - 1):
                continue
            if not births and not region.decides(first - entry):
                raise NoMethodError("no closed form is known for a start above a state that has no birth")
            if not births:
                break
            for rate in births + deaths:
                self.signs.require_rate(rate, inside)
            if not deaths and stop is sp.oo:
                self._stretches = [_Stretch(first, stop, sp.S.One)]  # which has no finite sum
            elif not deaths:
                self._stretches, weight = [_Stretch(stop, stop, sp.S.One)], sp.S.One
            else:
                self._last_ratio = sp.Add(*births) / sp.Add(*deaths)
                self._far = (sp.Add(*births), inside) if stop is sp.oo else None
                formula = weight * self._product(self._last_ratio, first, stop, region)
                self._stretches.append(_Stretch(first, stop, formula))
                weight = weight if stop is sp.oo else substituted(formula, {n: stop})
        last = self._stretches.pop()
        self._stretches.append(last._replace(stop=last.stop + 1))  # its formula holds for the top state too
        self.rate_conditions = self.signs.conditions

    def rates(self, region: Region, state: sp.Expr, shift: int) -> list[sp.Expr]:
        n = self.variable
        moves = (move for move in self._outline.moves if move.changes[n] == n + shift)
        return [step.rate for move in moves if (step := self._outline.step(region, move, {n: state}))]

    def total(self, region: Region) -> sp.Expr:
        """The sum of the weights, or oo. A finite sum makes the chain stable only if it cannot explode."""
        total = self.mass(sp.S.One, region)
        if total is not sp.oo and self._far and self._may_explode(*self._far):
            raise NoMethodError(f"no formula is known, since the chain may explode at the rate {shown(self._far[0])}")
        return total

    def mass(self, function: sp.Expr, region: Region) -> sp.Expr:
        """Σ function(n) weight(n), or oo. What an endless sum needs to converge is added to the `signs`."""
        parts = []
        for first, stop, weight in self._stretches:
            for low, high, value in stretches(region, self.variable, first, stop, lambda part: part.resolved(function)):
                parts += [self.sum(value * weight, self.variable, low, high, region)] if value != 0 else []
        return added(*parts)

    def sum(self, term: sp.Expr, index: sp.Symbol, first: sp.Expr, stop: sp.Expr, region: Region) -> sp.Expr:
        k = _index()
        term, count = substituted(term, {index: first + k}), stop if stop is sp.oo else stop - first
        if stop is sp.oo:
            term = substituted(term, region.pinned())
        with suppress(NoClosedForm):
            return summed(term, k, count, self.signs.known(region, assumes=stop is sp.oo))
        if stop is sp.oo:
            raise NoMethodError(f"no closed form is known for the endless sum of {shown(term)}")
        return sp.Sum(term, (k, 0, count - 1))

    def convergence(self) -> Conditions:
        """What the sums have assumed so far."""
        return tuple(condition for condition in self.signs.conditions if condition not in self.rate_conditions)

    def exact_convergence(self, region: Region) -> Boolean:
        """The same, if the weights have no finite sum at its edge either: Gauss's test."""
        if self.convergence():
            x = sp.Dummy()
            ratio = normal(self._last_ratio.xreplace({self.variable: 1 / x}))
            excess = (ratio.diff(x) / ratio).xreplace({x: 0}) + 1
            if excess.has(sp.nan, sp.zoo) or self.signs.sign(excess, region) not in (0, 1):
                raise NoMethodError(
                    f"the chain is stable if {shown(sp.And(*self.convergence()))}, and perhaps at equality"
                )
        return sp.And(*self.convergence())

    def _may_explode(self, birth: sp.Expr, inside: Region) -> bool:
        """Not if the flow birth(n) weight(n) is bounded. Weights with a closed sum fall at least geometrically."""
        n = self.variable
        if not sp.Tuple(*birth.atoms(sp.Function), *(power.exp for power in birth.atoms(sp.Pow))).has(n):
            return False  # it grows at most as a power
        growth = substituted(birth, {n: n + 1}) / birth
        return all(self.signs.sign(1 - ratio, inside) not in (0, 1) for ratio in (growth, growth * self._last_ratio))

    def _across(self, inside: Region) -> tuple[Region, list[sp.Expr], list[sp.Expr]]:
        births = self.rates(inside, self.variable, 1)
        return inside, births, self.rates(inside, self.variable + 1, -1) if births else []

    def _product(self, ratio: sp.Expr, first: sp.Expr, stop: sp.Expr, region: Region) -> sp.Expr:
        n, k, count = self.variable, _index(), _index()
        known = self.signs.known(region.where(count, *([] if stop is sp.oo else [stop - first - count])))
        term = substituted(ratio, {n: first + k})
        try:
            constant, varying = tidy(term).as_independent(k, as_Add=False)
            product = sp.powsimp(constant**count * multiplied(varying, k, count, known), combine="base")
        except NoClosedForm:
            product = sp.Product(term, (k, 0, count - 1))
        return substituted(product, {count: n - first})


def stationary_mean(chain: Any, function: sp.Expr, argument: sp.Symbol | None = None) -> Exact:
    """The function may hold the `argument` of a transform, which is continued beyond where its series converges."""
    outline = Outline(chain, function)

    def work(region: Region) -> Exact:
        ladder = _whole_ladder(outline, region)
        if (total := ladder.total(region)) is sp.oo:
            raise InputError("the chain is not stable, so it has no stationary law")
        conditions = ladder.signs.conditions
        ladder.signs.positive += [argument] if argument else []
        value = ladder.mass(outline.inward(function), region)
        if needs := [part for part in ladder.signs.conditions if part not in conditions and not part.has(argument)]:
            raise NoMethodError(
                f"this mean is known to be finite only if {shown(needs[0])}; put numbers for the symbols"
            )
        return Exact(value if value is sp.oo else _readable(value / total), conditions)

    return _by_cases(outline, work)


def stability(chain: Any) -> Exact:
    outline = Outline(chain)

    def work(region: Region) -> Exact:
        ladder = _whole_ladder(outline, region)
        is_finite = ladder.total(region) is not sp.oo
        return Exact(ladder.exact_convergence(region) if is_finite else sp.false, ladder.rate_conditions)

    return _by_cases(outline, work)


def passage_mean(chain: Any, goal: Boolean) -> Exact:
    """The time for one step on from j is the weight of j and the states behind it, over the flow of that step."""
    outline = Outline(chain, goal)
    ((n, (low, high)),), j = outline.bounds.items(), sp.Dummy("j", integer=True)
    start, goal = outline.start[n], outline.inward(goal)

    def goals(region: Region, first: sp.Expr, stop: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        found = stretches(region, n, first, stop, lambda inside: inside.holds(goal))
        return [(begin, end) for begin, end, holds in found if holds and region.decides(end - begin - 1)]

    def work(region: Region) -> Exact:
        if region.holds(goal.xreplace({n: start})):
            raise InputError("the condition holds at the start")
        below, above = goals(region, low, start), goals(region, start + 1, high + 1)
        if below and above:
            raise NoMethodError("no closed form is known for a passage that may end on either side of the start")
        if not (below or above):
            return Exact(sp.oo)
        ends, shift = ((low, above[0][0] - 1), 1) if above else ((below[-1][1], high), -1)
        ladder = _Ladder(outline, region, *ends, start)
        if ladder.total(region) is sp.oo:
            return Exact(sp.oo, ladder.rate_conditions)
        is_finite = ladder.exact_convergence(region)

        def one_step(inside: Region) -> sp.Expr:
            rates = ladder.rates(inside, j, shift)
            if any(ladder.signs.sign(rate, inside) != 1 for rate in rates):
                raise NoMethodError("no closed form is known, since a rate on the way may not be positive")
            flow = sp.Add(*rates) * ladder.mass(indicator(sp.Eq(n, j)), inside)
            return ladder.mass(indicator(shift * (j - n) >= 0), inside) / flow

        first, stop = (start, ends[1] + 1) if above else (ends[0], start + 1)
        steps = stretches(region, j, first, stop, one_step)
        mean = _readable(sp.Add(*(ladder.sum(_readable(time), j, a, b, region) for a, b, time in steps)))
        return Exact(sp.Piecewise((mean, is_finite), (sp.oo, True)), ladder.rate_conditions)

    return _by_cases(outline, work)


def _whole_ladder(outline: Outline, region: Region) -> _Ladder:
    ((n, bounds),) = outline.bounds.items()
    return _Ladder(outline, region, *bounds, outline.start[n])


def _readable(value: sp.Expr) -> sp.Expr:
    if value.has(sp.nan, sp.zoo):
        raise NoMethodError("no closed form is known where a rate on the way is 0, or a value is undefined")
    whole = _tidied_around(value, sp.Sum, sp.Product)  # whose terms algebra would multiply out
    if not value.has(sp.gamma):
        return whole
    # Algebra writes k! as k (k - 1)!. That lets factors cancel, but what is left has no value at k = 0.
    joined = whole.replace(lambda part: part.is_Mul, _with_joined_factorials)
    return min(_tidied_around(value, sp.Sum, sp.Product, sp.gamma), joined, key=sp.count_ops)


def _tidied_around(value: sp.Expr, *kinds: type) -> sp.Expr:
    masks = {part: sp.Dummy() for part in sp.ordered(value.atoms(*kinds))}
    return tidy(value.xreplace(masks)).xreplace({mask: part for part, mask in masks.items()})


def _with_joined_factorials(product: sp.Expr) -> sp.Expr:
    """Γ(x + 1) for x Γ(x)."""
    powers = product.as_powers_dict()
    for gamma, count in powers.items():
        for sign in (1, -1) if isinstance(gamma, sp.gamma) and sp.S(count).is_Integer else ():
            factor = sign * gamma.args[0]
            if (own := sp.S(powers.get(factor, 0))).is_Integer and not factor.is_number and own / count >= 1:
                joined = product / factor**count / gamma**count * sign**count * sp.gamma(gamma.args[0] + 1) ** count
                return _with_joined_factorials(joined) if joined.is_Mul else joined
    return product


def _by_cases(outline: Outline, work: Callable[[Region], Exact]) -> Exact:
    """A case in which the measure does not exist is ruled out by a condition."""

    def attempt(region: Region) -> Exact | InputError:
        try:
            return work(region)
        except InputError as error:
            return error

    results = cases(outline.region, attempt)
    valid = [(region, found) for region, found in results if isinstance(found, Exact)]
    if not valid:
        raise next(error for _, error in results if isinstance(error, InputError))
    tests = {region: sp.And(*region.conditions(outline.region)) for region, _ in results}
    conditions = [~tests[region] for region, found in results if not isinstance(found, Exact)]
    branches: dict[sp.Basic, Boolean] = {}
    for region, found in sorted(valid, key=lambda case: len(case[0].pinned())):
        for part in found.conditions:
            conditions.append(part if all(part in other.conditions for _, other in valid) else ~tests[region] | part)
        value = next((general for general in branches if _agree(general, found.value, region)), found.value)
        branches[value] = branches.get(value, sp.false) | tests[region]
    (general, _), *special = branches.items()
    if isinstance(general, sp.Expr):
        formula = sp.Piecewise(*special, (general, True))
        formula = formula.replace(lambda f: isinstance(f, sp.gamma) and f.args[0].is_integer, _as_factorial)
        formula = formula.replace(lambda part: part.is_Mul, _with_joined_powers)
    else:
        formula = sp.Or(*(value & test for value, test in branches.items())) if special else general
    formula = _with_own_letters(outline.outward(formula), outline.wholes)
    return Exact(formula, merged(outline.conditions, map(outline.outward, conditions)))


def _agree(general: sp.Basic, special: sp.Basic, region: Region) -> bool:
    """Whether the formula of another case serves in this one too, as it mostly does at K = 0."""
    if general == special or not isinstance(general, sp.Expr):
        return general == special
    values = region.pinned()
    with suppress(InputError):
        return bool(values) and is_zero(substituted(general, values) - substituted(special, values))
    return False


def _with_own_letters(formula: sp.Basic, others: Iterable[sp.Symbol]) -> sp.Basic:
    """A name for each index of a sum, so that nested sums can be read, and read back."""
    taken = {symbol.name for symbol in (*formula.free_symbols, *others)}
    letters = (letter for letter in sp.numbered_symbols("j", start=1, integer=True) if letter.name not in taken)
    indices = dict.fromkeys(part for part in sp.preorder_traversal(formula) if part.is_Dummy)
    return formula.xreplace(
        dict(zip((index for index in indices if index not in formula.free_symbols), letters, strict=False))
    )


def _with_joined_powers(product: sp.Expr) -> sp.Expr:
    """ρ^(K + 1) for ρ ρ^K."""
    return sp.powsimp(product, combine="exp")


def _as_factorial(gamma: sp.Expr) -> sp.Expr:
    return sp.factorial(gamma.args[0] - 1)
