"""The levels of PH/PH/s at which a server is free: a block-tridiagonal linear system, with a proved error.

Cut out the times at which all servers are busy, and the chain on these levels has a generator Q, which holds the
matrix Y of `busy_levels`. Fix the mass of one likely state o, and let Q' be Q without that row and column. For any x,
its difference e from the stationary masses with the same entry at o satisfies e Q' = x Q off o. Take a y >= 0 with
y Q' <= -c < 0 in every entry: it is about the time spent in each state if one unit flows into each, and leaves at o.
That proves -Q' a nonsingular M-matrix, whose inverse has no negative entry, and so

    |e| <= y max|x Q| / c.

Both x Q and y Q are computed in integers. What the error of Y and the rounding of the rates can change is added.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from symqueue.numeric.evaluator.balls import Undecided
from symqueue.numeric.methods.fixed_point import refine
from symqueue.numeric.methods.floats import Fixed, Floats, kron
from symqueue.numeric.models.ggs.phases.busy_levels import BusyLevels
from symqueue.numeric.models.ggs.phases.chain import ServerChain

_SMALL_BLOCK = 40


class Boundary(NamedTuple):
    """The stationary masses up to a common factor, by the state of the servers and the arrival phase."""

    mass: Fixed
    error: arb
    """A bound on the sum of their errors."""


def solve_boundary(chain: ServerChain, busy: BusyLevels, anchor: int, goal: int) -> Boundary:
    """Solve the balance equations so that the level `anchor` has a mass near 1, which is stable if it is likely."""
    bits, floats, m = chain.bits, chain.floats, len(chain.exits)
    last, full, pinned = chain.levels[-2].start, chain.levels[-1].start, chain.levels[anchor]
    pull = max(chain.exits) / (m * len(pinned) << bits)
    solver = _BlockSolver(chain, chain.rough(busy.passage), pinned, pull)
    source = np.zeros((full, m), dtype=chain.rough_arrival.dtype)
    source[pinned.start : pinned.stop] = pull
    guess = solver.solve(source)
    fixed = divmod(int(guess.astype(float).argmax()), m)
    shape = guess / guess[fixed]

    def residual(mass: Fixed, inflow: int = 0) -> Fixed:
        flow = chain.start.after(mass @ chain.exits >> bits) >> bits
        total = chain.work.after(mass.T).T + chain.arrival.after(mass) + flow[:full, None] * chain.initial
        total[last:] += (flow[full:] @ busy.passage).reshape(-1, m)
        total = (total >> bits) + inflow if inflow else total >> bits
        total[fixed] = 0
        return total

    def correct(defect: Floats) -> Floats:
        defect[fixed] -= defect.sum()
        step = solver.solve(defect)
        step -= shape * step[fixed]
        step[fixed] = 0
        return step

    def doubt(vector: Fixed, bound: int) -> tuple[arb, arb]:
        """The vector's sum, and a bound on each entry of its residual under the true generator."""
        size, entering = (arb((part.sum(), -bits)) for part in (vector, vector[last:]))
        rounding = (bound + chain.slack * (1 + size)) * arb((1, -bits))
        return size, rounding + 2 * entering * chain.fastest_arrival * busy.error

    masses = refine(guess, residual, correct, floats, bits=bits, goal=goal)
    times = correct(np.ones_like(guess))
    time, shortfall = doubt(*refine(times, lambda y: residual(y, 1 << bits), correct, floats, bits=bits, goal=2))
    if not shortfall < 1:
        raise Undecided("how long the queue remembers its state")
    return Boundary(masses.solution, time * doubt(*masses)[1] / (1 - shortfall))


def _groups(levels: list[range], phases: int) -> list[range]:
    """Neighbouring levels merged while they are small, which saves calls to NumPy. Level s stays alone."""
    groups = [levels[0]]
    for level in levels[1:-1]:
        if (level.stop - groups[-1].start) * phases <= _SMALL_BLOCK:
            groups[-1] = range(groups[-1].start, level.stop)
        else:
            groups.append(level)
    return [*groups, levels[-1]]


class _Factor(NamedTuple):
    span: slice
    inverse: Floats
    up: Floats
    """Where the chain first reaches the next group."""
    down: Floats
    """The rates at which it comes back."""


class _BlockSolver:
    """The block LU factors of the generator on the levels below s, less `pull` in every entry among the `pinned`."""

    def __init__(self, chain: ServerChain, passage: Floats, pinned: range, pull: float) -> None:
        m, exits = len(chain.exits), chain.rough(chain.exits)[:, None]
        eye, renewal = np.eye(m), exits * chain.rough(chain.initial)
        self._factors: list[_Factor] = []
        for group, above in pairwise(_groups(chain.levels, m)):
            size, both = len(group), range(group.start, above.stop)
            work = kron(chain.work.block(both, group, chain.rough), eye)
            start = chain.start.block(group, both, chain.rough)
            own, down = work[: size * m], work[size * m :]
            own += kron(np.eye(size), chain.rough_arrival) + kron(start[:, :size], renewal)
            if self._factors:
                own += self._factors[-1].down @ self._factors[-1].up
            if pinned.start in group:
                part = slice((pinned.start - group.start) * m, (pinned.stop - group.start) * m)
                own[part, part] -= pull
            if above == chain.levels[-1]:
                own[:, -passage.shape[1] :] += kron(start[:, size:] @ passage, exits)
                up = down[:0].T
            else:
                up = kron(start[:, size:], renewal)
            inverse = chain.floats.inverse(-own)
            span = slice(group.start * m, group.stop * m)
            self._factors.append(_Factor(span, inverse, inverse @ up, down[: up.shape[1]]))

    def solve(self, defect: Floats) -> Floats:
        """The row vector x, shaped as `defect`, with x Q + defect = 0."""
        x = defect.flatten()
        for span, _, up, _ in self._factors[:-1]:
            x[span.stop : span.stop + up.shape[1]] += x[span] @ up
        for span, inverse, _, down in reversed(self._factors):
            x[span] = (x[span] + x[span.stop : span.stop + len(down)] @ down) @ inverse
        return x.reshape(defect.shape)
