"""The balance equations: in each state, the flow out is the flow in. They come state by state, or range by range."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditioned import carry, conditions_of
from symqueue.symbolic.core.conditions import Conditions
from symqueue.symbolic.core.errors import NoMethodError, PrecisionError, shown
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.models.chain.formulas.signs import Signs
from symqueue.symbolic.models.chain.move import Move
from symqueue.symbolic.models.chain.printing import readable
from symqueue.symbolic.models.chain.ranges.factorials import with_common_lengths, without_binomials
from symqueue.symbolic.models.chain.ranges.outline import Outline, State
from symqueue.symbolic.models.chain.ranges.reachable import Phase, Reachable
from symqueue.symbolic.models.chain.ranges.regions import Fact, Region, as_fact, cases, fact_of
from symqueue.symbolic.models.chain.variables import BindsState, variables_in

MOST_WRITTEN_STATES = 200


class Proposal(BindsState, Parametric):
    """`Proposal(chain, weight)`: a function of the state that is meant to be stationary, up to a constant factor."""

    def __new__(cls, chain: Parametric, weight: sp.Expr) -> Self:
        return cls._build(chain, weight)


class Imbalance(Measure):
    """`Imbalance(proposal)` is the sum of |flow in - flow out| over the states that the chain can reach."""

    _method = "imbalance"
    is_extended_nonnegative = True

    def _sympystr(self, printer: Any) -> str:
        return "{}.imbalance({})".format(*map(readable(printer)._print, self.subject.args))

    def _latex_body(self, printer: Any) -> str:
        chain, weight = map(printer._print, self.subject.args)
        return rf"\operatorname{{imbalance}}_{{{chain}}}\left({weight}\right)"


class Balance(NamedTuple):
    """The equation of the states of one phase whose counts lie in a region."""

    state: State
    region: Region
    outflow: sp.Expr
    inflow: sp.Expr
    sources: list[State] | None
    """The states from which the flow comes; None if they are a whole range."""


class _Flow(NamedTuple):
    """One move, in the states of a region."""

    move: Move
    source: State
    region: Region
    rate: sp.Expr
    weight: sp.Expr
    reached: State


def by_states(chain: Any, weight: sp.Expr, limit: int) -> list[Balance]:
    from symqueue.symbolic.models.chain.formulas.listed import listing, rates_of  # which loads SciPy

    space = listing(chain, limit=limit)
    states = [dict(zip(chain.bounds, map(sp.Integer, values), strict=True)) for values in space.states.T.tolist()]
    weights = [substituted(weight, state) for state in states]
    exits, entries = ([list[sp.Expr]() for _ in states] for _ in range(2))
    for source, target, rate in rates_of(space):
        exits[source].append(rate)
        entries[target].append(rate * weights[source])
    return [
        Balance(state, Region(), sp.Add(*rates) * own, sp.Add(*flows), [])
        for state, own, rates, flows in zip(states, weights, exits, entries, strict=True)
    ]


class Ranges:
    """The equations for all values of the symbols, in the symbols of `outline`, over a set that no move leaves."""

    def __init__(self, chain: Any, weight: sp.Expr, assumed: Conditions = ()) -> None:
        self.outline = outline = Outline(chain, weight)
        self._weight = outline.inward(weight)
        self.given = outline.region.where(*(fact for part in assumed for fact in _facts_in(outline.inward(part))))
        self._reachable = reachable = Reachable(outline, self.given, self._weight)
        flows: list[tuple[Phase, Phase, _Flow]] = []
        for phase in reachable.phases:
            for move in outline.moves:
                for part, flow in cases(reachable.region(phase), partial(self._flow, move, reachable.state(phase))):
                    flows += [(phase, reachable.phase(flow.reached, part), flow)] if flow else []
        self._flows = [flow for _, _, flow in flows]
        self.balances: list[Balance] = []
        for phase in reachable.phases:
            leaving = [flow for source, _, flow in flows if source == phase]
            entering = [_Entry(flow, reachable.counts) for _, target, flow in flows if target == phase]
            work = partial(self._balance, reachable.state(phase), leaving, entering)
            self.balances += [balance for _, balance in cases(reachable.region(phase), work)]

    @property
    def may_have_negative_rates(self) -> bool:
        signs = Signs.of_rates(self.outline.moves)
        rates = [(flow.rate, flow.region) for flow in self._flows if variables_in(flow.move.rate)]
        return not all(signs.known(region).decides(rate, ">=") for rate, region in rates)

    @property
    def may_explode(self) -> bool:
        """False if the sum of the unbounded variables rises by bounded steps, at rates that are at most linear."""
        endless = [variable for variable, (_, high) in self.outline.bounds.items() if high is sp.oo]
        for flow in self._flows:
            rise = sp.Add(*(flow.reached[variable] - variable for variable in endless))
            if (fall := as_fact(-rise)) and flow.region.implies(fall):
                continue
            if rise.has(*endless) or not _is_at_most_linear(flow.rate.xreplace(flow.region.pinned()), endless):
                return True
        return False

    def _flow(self, move: Move, state: State, region: Region) -> _Flow | None:
        if not (step := self.outline.step(region, move, state)):
            return None
        weight = without_binomials(region.resolved(substituted(self._weight, state)), region)
        return _Flow(move, state, region, step.rate, weight, step.reached)

    def _balance(self, state: State, leaving: Sequence[_Flow], entering: Sequence["_Entry"], region: Region) -> Balance:
        exits = [flow for flow in leaving if region.decides_all(flow.region.facts)]
        entries = [found for entry in entering if (found := entry.within(region))]
        # The formulas of the weight that two flows have met agree, as both hold throughout this region.
        outflow = sp.Add(*(flow.rate for flow in exits)) * exits[0].weight if exits else sp.S.Zero
        sources = [source for _, source in entries if source is not None]
        values = region.pinned()
        here = {variable: value.xreplace(values) for variable, value in state.items()}
        sides = with_common_lengths(sp.Tuple(outflow, sp.Add(*(amount for amount, _ in entries))), region)
        outflow, inflow = (substituted(side, values) for side in sides)
        return Balance(here, region, outflow, inflow, sources if len(sources) == len(entries) else None)


class _Entry:
    """A flow, seen from the state that it enters. A count that the move sets anew may have had a range of values."""

    def __init__(self, flow: _Flow, counts: Sequence[sp.Symbol]) -> None:
        before, self._indices, self._facts = {}, list[sp.Symbol](), list[Fact]()
        for count in counts:
            new = flow.reached[count]
            if not variables_in(new - count):
                before[count] = 2 * count - new
            elif not variables_in(new):
                before[count] = sp.Dummy("k", integer=True)
                self._indices.append(before[count])
                self._facts += [fact_of(count - new), fact_of(new - count)]
            else:
                raise NoMethodError(f"the states from which {count} becomes {shown(new)} are not known in general")
        facts = [fact_of(fact.gap.xreplace(before)) for fact in flow.region.facts]
        if any(sum(abs(fact.slope(index)) for index in self._indices) > 1 for fact in facts):
            raise NoMethodError("the states from which a move sets several counts anew are not known in general")
        self._limits = {index: [fact for fact in facts if fact.slope(index)] for index in self._indices}
        self._facts += [fact for fact in facts if not any(map(fact.slope, self._indices))]
        self._amount = substituted(flow.rate * flow.weight, before)
        self._source = {**flow.source, **before}

    def within(self, region: Region) -> tuple[sp.Expr, State | None] | None:
        """The flow into a state of the region, and its source if that is one state."""
        if not region.decides_all(self._facts):
            return None
        amount, values = self._amount, {}
        for index, facts in self._limits.items():
            first = region.resolved(sp.Max(*(index - fact.gap for fact in facts if fact.slope(index) > 0)))
            last = region.resolved(sp.Min(*(index + fact.gap for fact in facts if fact.slope(index) < 0), sp.oo))
            if not region.decides(last - first):
                return None
            if first == last:
                amount, values[index] = substituted(amount, {index: first}), first
            else:
                amount = sp.Sum(amount, (index, first, last))
        source = {variable: value.xreplace(values) for variable, value in self._source.items()}
        return amount, source if len(values) == len(self._limits) else None


def _is_at_most_linear(rate: sp.Expr, variables: Sequence[sp.Symbol]) -> bool:
    if not (used := [variable for variable in variables if rate.has(variable)]):
        return True
    if not rate.is_rational_function(*used):
        return False
    top, bottom = (sp.Poly(part, *used).total_degree() for part in rate.as_numer_denom())
    return top <= 1 + (bottom if len(used) == 1 else 0)


def _facts_in(condition: Boolean) -> list[Fact]:
    """What a condition says, if it is linear in whole symbols."""
    if not condition.is_Relational or not (at_least := as_fact(gap := condition.lhs - condition.rhs)):
        return []
    at_most = fact_of(-gap)
    by_sign = {">=": [at_least], "<=": [at_most], "==": [at_least, at_most], "!=": []}
    return (by_sign | {">": [at_most.negated()], "<": [at_least.negated()]})[condition.rel_op]


class Equations(list[sp.Eq]):
    """A list that shows the range of each equation beside it."""

    def __repr__(self) -> str:
        rows = [(f"{part.lhs} = {part.rhs}", ", ".join(map(str, conditions_of(part)))) for part in self]
        return "\n".join(f"{equation}   for {where}" if where else equation for equation, where in rows)

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_latex_(self) -> str:
        rows = [[*map(sp.latex, part.args), r",\ ".join(map(sp.latex, conditions_of(part)))] for part in self]
        return r"$\begin{aligned}" + r" \\ ".join("{} &= {} && {}".format(*row) for row in rows) + r"\end{aligned}$"


def equations(chain: Any, unknown: Any) -> Equations:
    weight = unknown(*chain.bounds)
    try:
        return Equations(
            sp.Eq(one.outflow, one.inflow, evaluate=False) for one in by_states(chain, weight, MOST_WRITTEN_STATES)
        )
    except PrecisionError:
        ranges = Ranges(chain, weight)
    plain = {variable: sp.Symbol(variable.name) for variable in chain.bounds}

    def for_users(part: sp.Basic) -> sp.Basic:
        return ranges.outline.outward(part).xreplace(plain)

    found = Equations()
    for balance in sorted((one for one in ranges.balances if one.outflow != 0 or one.inflow != 0), key=_place):
        fixed = {symbol: value for symbol, value in balance.region.pinned().items() if symbol in plain}
        rest = Region().where(*(fact.gap.xreplace(fixed) for fact in balance.region.facts))
        equation = sp.Eq(for_users(balance.outflow), for_users(balance.inflow), evaluate=False)
        found.append(carry(equation, map(for_users, rest.conditions(ranges.given))))
    return found


def _place(balance: Balance) -> tuple[int, list[int]]:
    """Special values of the parameters come last, and low states first."""
    symbols = balance.region.symbols
    parameters = [symbol for symbol in sp.ordered(symbols) if symbol.is_Dummy]
    large = balance.region.example(parameters, near=100) or {}
    region = balance.region.where(*(side * (symbol - value) for symbol, value in large.items() for side in (1, -1)))
    point = large | (region.example(sp.ordered(symbols - {*parameters})) or {})
    values = (value.xreplace(dict.fromkeys(symbols, 0) | point) for value in balance.state.values())
    return sum(abs(value - 100) > 50 for value in large.values()), [int(value) for value in values]
