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
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.errors import InputError, PrecisionError
from symqueue.symbolic.models.chain.steps import Fault, Stepper
from symqueue.symbolic.models.chain.tabulating import Integers, Mask, Tabulated, box_around, codes_of, tabulate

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

    def tabulate(self, expression: sp.Basic) -> Tabulated:
        return tabulate(expression, self.stepper.variables, self.states)

    def named(self, state: int) -> str:
        return self.stepper.named(self.states[:, state])

    @cached_property
    def closed_classes(self) -> Integers:
        """For each state the label of its class, if the chain can never leave that; otherwise -1."""
        graph = _graph(self.sources, self.targets, self.size + 1)
        count, labels = connected_components(graph, connection="strong")
        is_left = np.zeros(count, dtype=bool)
        is_left[labels[self.sources][labels[self.sources] != labels[self.targets]]] = True
        return np.where(is_left[labels], -1, labels)[:-1]

    def recurrent(self) -> Mask:
        """The states of the one closed class."""
        labels, firsts = np.unique(self.closed_classes, return_index=True)
        firsts = np.sort(firsts[labels >= 0])
        if len(firsts) > 1:
            raise InputError(
                f"the chain has {len(firsts)} closed classes, one with the state {self.named(firsts[0])} and another "
                f"with {self.named(firsts[1])}, so it has no single stationary law; start it in one of them"
            )
        return self.closed_classes >= 0


@lru_cache(maxsize=4)
def explore(chain: Any, within: Boolean = sp.true, limit: int = MAX_STATES) -> StateSpace:
    """The states that the chain can reach while the condition `within` holds, as it must at the start."""
    stepper = Stepper(chain)
    start, reach = stepper.start[:, 0].tolist(), [_FIRST_REACH] * len(stepper.variables)
    in_bounds = prod(high - low + 1 for low, high in zip(stepper.lows, stepper.highs, strict=True))
    if in_bounds <= (limit if within is sp.true else _PROBE):
        return _among(stepper, _box(stepper.lows, stepper.highs), within)[0]
    is_free = chain._is_bounded and within is sp.true and _is_unconfined(stepper)
    allowed = min(limit, _PROBE) if is_free and in_bounds > 50 * limit else limit
    refusal = TooLarge(
        f"the chain is too large: its bounds allow {_count(in_bounds) if chain._is_bounded else 'endless'} states, and "
        f"the limit is {limit}; lower the bounds, or estimate with simulate"
    )
    growth = 4.0
    while growth > 1.05:
        lows = [max(low, first - far) for low, first, far in zip(stepper.lows, start, reach, strict=True)]
        highs = [min(high, first + far) for high, first, far in zip(stepper.highs, start, reach, strict=True)]
        cells = prod(high - low + 1 for low, high in zip(lows, highs, strict=True))
        if cells > 2 * allowed:
            break
        space, beyond = _among(stepper, _box(lows, highs), within)
        if space.size > allowed:
            raise refusal
        if not beyond.size:
            return space
        is_short = (beyond.min(axis=1) < lows) | (beyond.max(axis=1) > highs)
        growth = min(4.0, (1.25 * allowed / cells) ** (1 / is_short.sum()))
        reach = [int(far * growth) + 1 if short else far for far, short in zip(reach, is_short, strict=True)]
    states = _by_layers(stepper, within, allowed)
    if states is None:
        raise refusal
    return _among(stepper, states, within)[0]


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


def _by_layers(stepper: Stepper, within: Boolean, limit: int) -> Integers | None:
    """The states that can be reached, in the order of a dictionary, or None if they are more than the limit."""
    width = len(stepper.variables)
    layers, seen = [stepper.start], {stepper.start.tobytes()}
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


def _among(stepper: Stepper, candidates: Integers, within: Boolean) -> tuple[StateSpace, Integers]:
    """The part of the sorted candidates that can be reached, and the states that it shows to be missing."""
    candidates = candidates[:, stepper.holds(within, candidates)] if within is not sp.true else candidates
    count, (lows, sides) = candidates.shape[1], box_around(candidates)
    codes, corner = codes_of(candidates, lows, sides), np.array(lows)[:, None]

    def places(states: Integers) -> Integers:
        is_in_box = ((states >= corner) & (states < corner + np.array(sides)[:, None])).all(axis=0)
        wanted = np.where(is_in_box, codes_of(states, lows, sides), -1)
        found = np.minimum(np.searchsorted(codes, wanted), count - 1)
        return np.where(codes[found] == wanted, found, count)

    all_steps, faults = stepper.steps(candidates)
    targets, start = [places(steps.reached) for steps in all_steps], int(places(stepper.start)[0])
    graph = _graph(np.concatenate([steps.sources for steps in all_steps]), np.concatenate(targets), count + 1)
    is_reached = np.zeros(count + 1, dtype=bool)
    is_reached[breadth_first_order(graph, start, return_predecessors=False)] = True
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
    beyond = np.concatenate([move.outside for move in transitions], axis=1)
    space = StateSpace(stepper, candidates[:, is_reached[:-1]], int(numbers[start]), transitions)
    return space, beyond[:, stepper.holds(within, beyond)]


def _require_sense(faults: list[Fault], is_reached: Mask, stepper: Stepper, states: Integers) -> None:
    for sources, complaint in faults:
        if is_reached[sources].any():
            state = stepper.named(states[:, sources[is_reached[sources].argmax()]])
            raise InputError(f"{complaint} in the state {state}, which the chain can reach")


def _graph(sources: Integers, targets: Integers, size: int) -> csr_array:
    return csr_array((np.ones(len(sources)), (sources.astype(np.int32), targets.astype(np.int32))), shape=(size, size))
