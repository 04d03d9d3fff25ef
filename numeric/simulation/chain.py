"""A user's chain, by making its moves one after another. The states are found on the way, and not by the solvers."""

import math
import sys
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq
from sympy.logic.boolalg import Boolean

from symqueue.numeric.evaluator.balls import as_integer, as_real
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import compiled
from symqueue.numeric.simulation.runs import Run, double, draw, estimates, samples
from symqueue.numeric.simulation.statistics import Estimate, proportion_estimate
from symqueue.numeric.simulation.visits import arbitrary_times
from symqueue.symbolic.core.errors import InputError, PrecisionError, shown
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.laws import Limiting, PassageTime, Stationary, Transient
from symqueue.symbolic.models.chain.signed import SignedLaw

MAX_MOVES = 3 * 10**8
MAX_STATES_MET = 300_000

_MOVES_PER_OBSERVATION = 3
_LEAST_COST_OF_A_ROUND = 500
_SCOUTS = 500
"""So many runs go on ahead of a long simulation, to see whether it can end."""
_ROUNDS_SCOUTED = 10_000


class _Map:
    """The states met so far, numbered from the start's 0, and the moves out of those that have been entered."""

    def __init__(self, chain: MarkovChain, goal: Boolean = sp.false) -> None:
        self._bounds, self._goal = chain.bounds, compiled(goal)
        self._moves = [
            (move, compiled(move.when), compiled(move.rate), {old: compiled(new) for old, new in move.changes.items()})
            for move in chain.moves
        ]
        self.states = [tuple(map(int, chain.start.values()))]
        self._numbers = {self.states[0]: 0}
        self.exits: dict[int, tuple[list[float], list[int]]] = {}
        """The running sums of the rates, and the new states. There are none where the goal is reached."""
        self.goals: set[int] = set()

    def enter(self, number: int) -> tuple[list[float], list[int]]:
        point, rates, targets = self._point(number), [], []
        with working(128):
            if self._goal(point):
                self.goals.add(number)
            for move, when, rate, changes in () if number in self.goals else self._moves:
                new = point | {old: value(point) for old, value in changes.items()} if when(point) else point
                if new == point or not all(self._is_inside(old, new[old]) for old in changes):
                    continue
                speed, state = float(as_real(rate(point), "a rate")), tuple(map(as_integer, new.values()))
                if not 0 <= speed < math.inf or (speed and None in state):
                    fault = "gives a value that is not whole" if 0 < speed < math.inf else f"has the rate {speed:g}"
                    raise InputError(f"{shown(move, 120)} {fault} in the state {self.named(number)}")
                if speed:
                    rates.append(speed)
                    targets.append(self._number(state))
        self.exits[number] = list(accumulate(rates)), targets
        return self.exits[number]

    def values(self, function: sp.Expr, numbers: np.ndarray) -> np.ndarray:
        distinct, index = np.unique(numbers, return_inverse=True)
        value = compiled(function)
        with working(128):
            return np.array([float(as_real(value(self._point(at)), shown(function))) for at in distinct])[index]

    def named(self, number: int) -> str:
        return ", ".join(f"{variable} = {value}" for variable, value in self._point(number).items())

    def ahead_of(self, number: int) -> set[int]:
        """This state and all that it is known to lead to."""
        found, pending = {number}, [number]
        while pending:
            new = set(self.exits.get(pending.pop(), ((), ()))[1]) - found
            found |= new
            pending += new
        return found

    def hopeless(self) -> set[int]:
        """The states that are sure never to lead to the goal."""
        sources: dict[int, list[int]] = {}
        for source, (_, targets) in self.exits.items():
            for target in targets:
                sources.setdefault(target, []).append(source)
        found = set(self.exits) - self.goals
        pending = [number for number in range(len(self.states)) if number not in found]
        while pending:
            hopeful = found.intersection(sources.get(pending.pop(), ()))
            found -= hopeful
            pending += hopeful
        return found

    def _point(self, number: int) -> dict[sp.Symbol, Any]:
        return dict(zip(self._bounds, map(fmpq, self.states[number]), strict=True))

    def _is_inside(self, variable: sp.Symbol, value: Any) -> bool:
        low, high = self._bounds[variable]
        return value >= int(low) and (high is sp.oo or value <= int(high))

    def _number(self, state: tuple[Any, ...]) -> int:
        if state not in self._numbers:
            if len(self.states) >= MAX_STATES_MET:
                raise PrecisionError(f"the simulation has met over {MAX_STATES_MET} states; the chain may be unstable")
            self._numbers[state] = len(self.states)
            self.states.append(state)
        return self._numbers[state]


def _in_the_long_run(law: Stationary, size: int, generator: np.random.Generator) -> tuple[_Map, np.ndarray]:
    """The states of one long run, at arbitrary times after its first tenth; or those in which many runs end."""
    chain = law.model
    known, path, state = _Map(chain), [], 0
    for chance in generator.random(_MOVES_PER_OBSERVATION * size).tolist():
        sums, targets = known.exits.get(state) or known.enter(state)
        if not targets:
            if isinstance(law, Limiting):
                return known, _runs(known, sys.float_info.max, size, generator)[0]
            _require_one_end(known, state)
            return known, np.full(size, state)
        path.append(state)
        state = targets[bisect_right(sums, chance * sums[-1], hi=len(sums) - 1)]
    _require_one_end(known, state)
    visited = np.array(path)
    _require_returns(chain, np.array(known.states)[visited])
    totals = np.array([known.exits[at][0][-1] if at in known.exits else 1.0 for at in range(len(known.states))])
    ends = np.cumsum(generator.standard_exponential(visited.size) / totals[visited])
    return known, visited[np.searchsorted(ends, arbitrary_times(ends[visited.size // 10], ends[-1], size, generator))]


def _require_one_end(known: _Map, last: int) -> None:
    """A run that is caught in a closed class says nothing of the others that it might have entered."""
    ahead = known.ahead_of(last)
    if 0 in ahead or not ahead <= known.exits.keys():
        return
    number = 0
    while number < min(len(known.states), MAX_STATES_MET // 100):
        if number not in known.exits:
            known.enter(number)
        number += 1
    known.goals = ahead
    if others := known.hopeless():
        raise InputError(
            f"the chain has several closed classes, since from the state {known.named(min(others))} it never reaches "
            f"{known.named(last)}; so it has no single stationary law"
        )


def _require_returns(chain: MarkovChain, path: np.ndarray) -> None:
    for (variable, (_, high)), values in zip(chain.bounds.items(), path.T, strict=True):
        if high is sp.oo and values[values.size // 2 :].min() > values[: values.size // 20].max():
            raise InputError(
                f"{variable} keeps growing in the simulation: the chain is unstable, or needs a larger size"
            )


def _runs(known: _Map, horizon: float, size: int, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Independent runs, side by side: the state and the time at which each reaches the goal or the horizon."""
    states, clocks, work, has_looked_ahead = np.zeros(size, dtype=np.int64), np.zeros(size), 0, False
    for running in _rounds(known, horizon, states, clocks, generator):
        work += max(running.size, _LEAST_COST_OF_A_ROUND)
        forecast = 0
        if work > MAX_MOVES // 30 and not has_looked_ahead:
            few, has_looked_ahead = running[:_SCOUTS], True
            ahead = _rounds(known, horizon, states[few], clocks[few], generator.spawn(1)[0])
            forecast = sum(left.size for left in islice(ahead, _ROUNDS_SCOUTED)) * running.size // _SCOUTS
        if work > MAX_MOVES or forecast > 2 * MAX_MOVES:
            raise PrecisionError(f"{size} runs need over {MAX_MOVES:.0e} moves, or some never end; try a smaller size")
    return states, clocks


def _rounds(
    known: _Map, horizon: float, states: np.ndarray, clocks: np.ndarray, generator: np.random.Generator
) -> Iterator[np.ndarray]:
    """Make one move in each run, in place, and yield the runs that go on."""
    running = np.arange(states.size)
    sums, targets, rounds = np.zeros((0, 1)), np.zeros((0, 1), dtype=np.int64), 0
    while running.size:
        here, rounds = states[running], rounds + 1
        sums, targets = _tables(known, sums, targets, here)
        with np.errstate(divide="ignore"):
            stays = generator.standard_exponential(running.size) / sums[here, -1]
        if horizon == math.inf and rounds & (rounds - 1) == 0:
            stays[np.isin(here, list(known.hopeless()))] = math.inf
        moves_on = clocks[running] + stays < horizon
        running, here = running[moves_on], here[moves_on]
        clocks[running] += stays[moves_on]
        chosen = (sums[here, :-1] <= (generator.random(running.size) * sums[here, -1])[:, None]).sum(axis=1)
        states[running] = targets[here, chosen]
        yield running


def _tables(known: _Map, sums: np.ndarray, targets: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`known.exits` as arrays that hold the wanted states. A state that has not been entered has NaN."""
    if len(sums) < len(known.states):
        more = 2 * len(known.states) - len(sums)
        sums, targets = np.pad(sums, ((0, more), (0, 0)), constant_values=np.nan), np.pad(targets, ((0, more), (0, 0)))
    for number in np.unique(wanted[np.isnan(sums[wanted, 0])]).tolist():
        rates, new = known.enter(number)
        if len(new) > sums.shape[1]:
            sums, targets = (np.pad(old, ((0, 0), (0, len(new) - old.shape[1])), "edge") for old in (sums, targets))
        sums[number], targets[number] = (rates[-1], new[-1]) if new else (0, number)
        sums[number, : len(new)], targets[number, : len(new)] = rates, new
    return sums, targets


def _observed(law: Stationary | Transient, function: sp.Expr, size: int, generator: np.random.Generator) -> np.ndarray:
    if isinstance(law, Stationary):
        known, states = _in_the_long_run(law, size, generator)
    else:
        known = _Map(law.model)
        states, _ = _runs(known, double(law.args[1]), size, generator)
    return known.values(function, states)


@samples(Stationary, Transient)
def _values(law: Stationary | Transient, size: int, generator: np.random.Generator) -> np.ndarray:
    return _observed(law, law.args[-1], size, generator)


@samples(SignedLaw)
def _signed_values(law: SignedLaw, size: int, generator: np.random.Generator) -> np.ndarray:
    return _observed(law.args[0], law.args[1], size, generator)


@samples(PassageTime)
def _passage_times(law: PassageTime, size: int, generator: np.random.Generator) -> np.ndarray:
    known = _Map(*law.args)
    states, clocks = _runs(known, math.inf, size, generator)
    return np.where(np.isin(states, list(known.goals)), clocks, math.inf)


@estimates(MarkovChain, "probability")
def _probability(chain: MarkovChain, run: Run, condition: Boolean) -> Estimate:
    return proportion_estimate(draw(chain.stationary(condition), run.size, run.generator()) > 0, run.confidence)
