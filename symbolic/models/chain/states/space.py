"""The states that a chain can reach, and the transitions among them, as arrays.

All the states of a box are stepped at once, and a graph search keeps those that can be reached. A box that is too large
for that is grown from the start; where few of its states count, as in a closed network, they are found layer by layer.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.errors import InputError, PrecisionError
from symqueue.symbolic.models.chain.states.graphs import closed_classes, first_of_each, reached
from symqueue.symbolic.models.chain.steps import Fault, Stepper
from symqueue.symbolic.models.chain.tabulating import Index, Integers, Mask, Tabulated, tabulate

MAX_STATES = 2_000_000
MAX_LAYERS = 20_000

_FIRST_REACH = 16
_PROBE = 50_000


class TooLarge(PrecisionError):
    """The chain has more states than the limit."""


class Transitions(NamedTuple):
    """One move among numbered states. Its rate is `factor` times `shape`, and is positive."""

    sources: Integers
    targets: Integers
    """The number of states stands for any state outside."""
    outside: Integers
    """The new states of the transitions that lead outside, a column for each."""
    factor: sp.Expr
    shape: Tabulated


@dataclass(frozen=True, eq=False)
class StateSpace:
    stepper: Stepper
    states: Integers
    """A row for each variable and a column for each state, in the order of a dictionary."""
    start: int
    transitions: list[Transitions]

    @property
    def size(self) -> int:
        return self.states.shape[1]

    @cached_property
    def sources(self) -> Integers:
        return np.concatenate([move.sources for move in self.transitions])

    @cached_property
    def targets(self) -> Integers:
        return np.concatenate([move.targets for move in self.transitions])

    @cached_property
    def outside(self) -> Integers:
        """The new states of the transitions that lead outside, in their order."""
        return np.concatenate([move.outside for move in self.transitions], axis=1)

    def tabulate(self, expression: sp.Basic) -> Tabulated:
        return tabulate(expression, self.stepper.variables, self.states)

    def named(self, state: int) -> str:
        return self.stepper.named(self.states[:, state])

    @cached_property
    def closed_classes(self) -> Integers:
        """For each state the label of its class, if the chain can never leave that; otherwise -1."""
        return closed_classes(self.sources, self.targets, self.size)

    @property
    def has_several_classes(self) -> bool:
        return len(first_of_each(self.closed_classes)) > 1

    def recurrent(self) -> Mask:
        """The states of the one closed class."""
        self.require_one_class(first_of_each(self.closed_classes))
        return self.closed_classes >= 0

    def require_one_class(self, firsts: Integers) -> None:
        """`firsts` has one state of each closed class."""
        if len(firsts) > 1:
            raise InputError(
                f"the chain has {len(firsts)} closed classes, one with the state {self.named(firsts[0])} and another "
                f"with {self.named(firsts[1])}, so it has no single stationary law; start it in one of them"
            )


@lru_cache(maxsize=4)
def explore(chain: Any, within: Boolean = sp.true, limit: int = MAX_STATES) -> StateSpace:
    """The states that the chain can reach while the condition `within` holds, as it must at the start."""
    stepper = Stepper(chain)
    return explore_from(stepper, stepper.start, within, limit)


def explore_from(
    stepper: Stepper, seeds: Integers, within: Boolean, limit: int = MAX_STATES, ends: dict[int, int] | None = None
) -> StateSpace:
    """The states to which the seeds lead, while `within` holds and the rows in `ends` stay below their values there."""
    ends, reach = ends or {}, [_FIRST_REACH] * len(stepper.variables)
    tops = [ends.get(row, high + 1) - 1 for row, high in enumerate(stepper.highs)]
    in_bounds = prod(top - low + 1 for low, top in zip(stepper.lows, tops, strict=True))
    if in_bounds <= (limit if within is sp.true else min(limit, _PROBE)):
        return among(stepper, _box(stepper.lows, tops), seeds, within)
    within = sp.And(within, *(stepper.variables[row] < end for row, end in ends.items()))
    is_free = not stepper.endless and within is sp.true and _is_unconfined(stepper)
    allowed = min(limit, _PROBE) if is_free and in_bounds > 50 * limit else limit
    refusal = TooLarge(
        f"the chain is too large: its bounds allow {'endless' if stepper.endless else _count(in_bounds)} states, and "
        f"the limit is {limit}; lower the bounds, or estimate with simulate"
    )
    least, most = seeds.min(axis=1).tolist(), seeds.max(axis=1).tolist()
    growth = 4.0
    while growth > 1.05:
        lows = [max(low, first - far) for low, first, far in zip(stepper.lows, least, reach, strict=True)]
        highs = [min(top, last + far) for top, last, far in zip(tops, most, reach, strict=True)]
        cells = prod(high - low + 1 for low, high in zip(lows, highs, strict=True))
        if cells > 2 * allowed:
            break
        space = among(stepper, _box(lows, highs), seeds, within)
        beyond = space.outside[:, stepper.holds(within, space.outside)]
        # Where moves that nothing confines fill a box, they fill the bounds.
        if space.size > allowed or (is_free and space.size == cells):
            raise refusal
        if not beyond.size:
            return space
        is_short = (beyond.min(axis=1) < lows) | (beyond.max(axis=1) > highs)
        growth = min(4.0, (1.25 * allowed / cells) ** (1 / is_short.sum()))
        reach = [int(far * growth) + 1 if short else far for far, short in zip(reach, is_short, strict=True)]
    states = _by_layers(stepper, seeds, within, allowed)
    if states is None:
        raise refusal
    return among(stepper, states, seeds, within)


def _count(number: int) -> str:
    return str(number) if number < 10**12 else f"about 1e{round(number.bit_length() * 0.30103)}"


def _is_unconfined(stepper: Stepper) -> bool:
    """Whether no condition and no conserved sum keeps the chain to a small part of its bounds."""
    shifts = sp.Matrix([[move.changes.get(old, old) - old for old in stepper.variables] for move in stepper.moves])
    is_plain = all(move.when is sp.true and move.rate.is_polynomial(*stepper.variables) for move in stepper.moves)
    is_plain = is_plain and not any(move.rate.has(sp.Add) for move in stepper.moves)
    return is_plain and all(shift.is_Integer for shift in shifts) and shifts.rank() == shifts.cols


def _box(lows: list[int], highs: list[int]) -> Integers:
    sides = [high - low + 1 for low, high in zip(lows, highs, strict=True)]
    states, rest = np.empty((len(sides), prod(sides)), dtype=np.int64), np.arange(prod(sides))
    for row in reversed(range(len(sides))):
        rest, states[row] = np.divmod(rest, sides[row])
    return states + np.array(lows)[:, None]


def _by_layers(stepper: Stepper, seeds: Integers, within: Boolean, limit: int) -> Integers | None:
    """The states that can be reached, in the order of a dictionary, or None if they are more than the limit."""
    width = len(stepper.variables)
    layers, seen = [seeds], {seed.tobytes() for seed in seeds.T}
    while layers[-1].size:
        if len(seen) > limit:
            return None
        if len(layers) > MAX_LAYERS:
            raise TooLarge(f"the chain is too large: it has states more than {MAX_LAYERS} moves from its start")
        found = set()
        for steps in stepper.steps(layers[-1])[0]:
            inside = steps.reached[:, stepper.holds(within, steps.reached)]
            found.update(np.ascontiguousarray(inside.T).view(f"V{8 * width}").ravel().tolist())
        found -= seen
        seen |= found
        layers.append(np.frombuffer(b"".join(found), dtype=np.int64).reshape(-1, width).T)
    states = np.concatenate(layers, axis=1)
    return states[:, np.lexsort(states[::-1])]


def among(stepper: Stepper, candidates: Integers, seeds: Integers, within: Boolean = sp.true) -> StateSpace:
    """The part of the sorted candidates to which the seeds among them lead. The first seed becomes the start."""
    candidates = candidates[:, stepper.holds(within, candidates)] if within is not sp.true else candidates
    count, index = candidates.shape[1], Index(candidates)
    all_steps, faults = stepper.steps(candidates)
    targets, firsts = [index.of(steps.reached) for steps in all_steps], index.of(seeds)
    is_reached = reached(np.concatenate([steps.sources for steps in all_steps]), np.concatenate(targets), count, firsts)
    _require_sense(faults, is_reached, stepper, candidates)

    is_reached[count] = True
    numbers, transitions = np.cumsum(is_reached) - 1, []
    for steps, target in zip(all_steps, targets, strict=True):
        kept = is_reached[steps.sources]
        outside = steps.reached[:, kept & (target == count)]
        shape = steps.shape.among(kept)
        transitions.append(
            Transitions(numbers[steps.sources[kept]], numbers[target[kept]], outside, steps.factor, shape)
        )
    return StateSpace(stepper, candidates[:, is_reached[:-1]], int(numbers[firsts[0]]), transitions)


def _require_sense(faults: list[Fault], is_reached: Mask, stepper: Stepper, states: Integers) -> None:
    for sources, complaint in faults:
        if is_reached[sources].any():
            state = stepper.named(states[:, sources[is_reached[sources].argmax()]])
            raise InputError(f"{complaint} in the state {state}, which the chain can reach")
