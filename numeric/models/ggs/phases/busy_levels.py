"""The levels of PH/PH/s at which all servers are busy.

Let an arrival take the last free server. Y holds the probabilities of the servers' state and the arrival phase when a
server is first free again, by the servers' state at the start. Give the servers their time first and the arrivals
theirs afterwards, and the wait becomes a fluid level. So Y is the minimal solution of the Riccati equation

    Down ⊗ α + D Y + Y (I ⊗ A) + Y (Start ⊗ a) Y = 0,

for arrivals (α, A) with exit rates a, and servers that change phase by D, end a service by Down and begin one by Start.
The rows of Y sum to 1 because the queue is stable. T = D + Y (Start ⊗ a) generates the wait.

`methods.riccati` proves that the row sums of the error of Y are at most ‖T^-1‖ times those of the residual. Here the
residual is computed in integers, and widened by what the rounding of the rates can change.
"""

from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from symqueue.numeric.evaluator.balls import Undecided
from symqueue.numeric.methods.fixed_point import product
from symqueue.numeric.methods.floats import Fixed, Stalled, kron
from symqueue.numeric.methods.m_matrices import MMatrix
from symqueue.numeric.methods.riccati import Riccati, stochastic_solution
from symqueue.numeric.models.ggs.phases.chain import ServerChain


class BusyLevels(NamedTuple):
    passage: Fixed
    """Y."""
    error: arb
    """A bound on the row sums of its error."""
    waiting: MMatrix
    """-T."""
    joining: list[arb]
    """Y (1 ⊗ a). The density of the wait at x is proportional to exp(Tx) times this column."""


def solve_busy_levels(chain: ServerChain, goal: int) -> BusyLevels:
    """Solve the Riccati equation until its residual is below 2**-goal."""
    bits, m, full, last = chain.bits, len(chain.exits), range(len(chain.levels[-1])), range(len(chain.levels[-2]))
    busy, ending = chain.busy.block(full, full), chain.exits.nonzero()[0]
    constant = kron(chain.down.block(full, last), chain.initial[None, :])
    equation = Riccati(
        chain.floats.of(constant >> bits, bits),
        chain.rough(busy),
        kron(np.eye(len(last)), chain.rough_arrival),
        kron(chain.last_start.block(last, full, chain.rough), chain.rough(chain.exits)[:, None]),
    )

    def arrivals_and_generator(passage: Fixed) -> tuple[Fixed, Fixed]:
        arrivals = passage.reshape(len(full), -1, m)[..., ending] @ chain.exits[ending] >> bits
        return arrivals, busy + (chain.last_start.after(arrivals) >> bits)

    def residual(passage: Fixed) -> Fixed:
        total = constant + chain.arrival.after(passage.reshape(-1, m)).reshape(len(full), -1)
        return (total + product(arrivals_and_generator(passage)[1], passage)) >> bits

    passage, bound = stochastic_solution(equation, residual, chain.floats, bits=bits, goal=goal)
    arrivals, generator = arrivals_and_generator(passage)
    slack = arb((chain.slack, -bits))
    defect = arb((bound * passage.shape[1], -bits)) + slack
    waiting = MMatrix.near(arb_mat(generator.tolist()) * arb((-1, -bits)), slack)
    # This keeps the norm of Y below 2, as the slack assumes, and tells too few places from a wrong solution.
    if not (defect < 1 and defect * chain.fastest_arrival * waiting.rough_norm**2 < 1):
        raise Undecided("a load so near 1")
    if not waiting.has_positive_weights:
        raise Stalled
    error = defect * waiting.norm()
    margin = (slack + chain.fastest_arrival * error).upper()
    joining = [arb((total, -bits)) + arb(0, margin) for total in arrivals.sum(axis=1)]
    return BusyLevels(passage, error, waiting._replace(error=margin), joining)
