"""D/PH/s, and any other interarrival law with finitely many values, by the chain that arrivals see.

While all s servers are busy, their phases change by D0, and by D1 with a departure. Those who find s + j customers have
the probabilities x R^(j+1), where R = E[exp(TA)] and T = D0 + R D1 (Sengupta, "Markov processes whose steady state
distribution is matrix-exponential with an application to the GI/PH/1 queue").

That map of R is monotone. So if it takes two matrices to between them, a fixed point lies there; and R is the only one
with a spectral radius below 1. Newton's method finds the two, and the rest is ball arithmetic.
"""

from collections import Counter
from functools import partial
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx

from symqueue.numeric.evaluator.balls import Number, Real, Undecided
from symqueue.numeric.evaluator.precision import per_precision
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.evaluator.registry import try_solvers
from symqueue.numeric.laws.phase_type import Representation, solve_as_phase_type
from symqueue.numeric.methods.chains import Chain, chain_of
from symqueue.numeric.methods.floats import Floats
from symqueue.numeric.methods.m_matrices import largest
from symqueue.numeric.models.ggs.routes import solves_on
from symqueue.numeric.transforms.nodes import PhaseCoefficient, PhaseCount
from symqueue.symbolic.core.errors import PrecisionError
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.laws.measures import Lst, Moment, Pdf, Sf
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.measures import DelayProbability
from symqueue.symbolic.models.ggs.model import phases_of
from symqueue.symbolic.models.ggs.routes import Route

MOST_STATES = 500
MOST_BUSY_STATES = 170
_MOST_WORK = 10**9
_MOST_NEWTON_STEPS = 60

Gaps = list[tuple[Real, Real]]


class Solution(NamedTuple):
    """Rows are indexed by the state of the servers: first those with one free, then those with none."""

    generator: arb_mat
    """Between arrivals, with T in place of D0."""
    after: arb_mat
    """The probabilities just after an arrival, where nobody waits."""
    before: arb_mat
    """Those just before one."""
    ratio: arb_mat
    levels: list[int]
    """The number of busy servers in each state."""


def block(matrix: arb_mat, rows: slice, columns: slice) -> arb_mat:
    return arb_mat([row[columns] for row in matrix.tolist()[rows]])


def _servers(queue: GIGs) -> tuple[list[int], arb_mat, arb_mat]:
    """The level of each state, the generator of the servers on their own, and what an arrival does to them."""
    initial, chain = chain_of(phases_of(queue)[0])
    states = [s for n in range(int(queue.servers) + 1) for s in combinations_with_replacement(range(chain.size), n)]
    index = {state: i for i, state in enumerate(states)}
    work, start = arb_mat(len(states), len(states)), arb_mat(len(states), len(states))
    for state, i in index.items():
        for phase, count in Counter(state).items():
            rest = state[: state.index(phase)] + state[state.index(phase) + 1 :]
            work[i, index[rest]] += count * chain.exits[phase]
            for (source, target), rate in chain.entries.items():
                if source == phase:
                    work[i, index[tuple(sorted((*rest, target)))]] += count * rate
        for phase, chance in enumerate(initial) if len(state) < queue.servers else ():
            start[i, index[tuple(sorted((*state, phase)))]] = chance
    return list(map(len, states)), work, start


def _over_a_gap(generator: arb_mat, gaps: Gaps) -> arb_mat:
    return sum(((generator * arb(gap)).exp() * arb(chance) for gap, chance in gaps), generator * 0)


def _doubles(matrix: arb_mat) -> Floats:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), -1)


def _newton_step(busy: Floats, restart: Floats, gaps: Gaps, ratio: Floats, defect: Floats) -> Floats:
    """The V with V - F'(V) = defect."""
    from scipy.linalg import expm_frechet  # slow to import, and no other queue here needs it
    from scipy.sparse.linalg import LinearOperator, gmres

    generator, rough = busy + ratio @ restart, [(float(gap), float(chance)) for gap, chance in gaps]

    def apply(change: Floats) -> Floats:
        push = change.reshape(ratio.shape) @ restart
        return change - sum(p * expm_frechet(generator * d, push * d, compute_expm=False) for d, p in rough).ravel()

    operator = LinearOperator((ratio.size, ratio.size), apply, dtype=float)
    return gmres(operator, defect.ravel(), rtol=1e-12, restart=80, maxiter=2)[0].reshape(ratio.shape)


def _rough_ratio(busy: Floats, restart: Floats, gaps: Gaps) -> Floats:
    """From 0, Newton's method rises to the least solution."""
    from scipy.linalg import expm

    ratio = np.zeros_like(busy)
    for _ in range(_MOST_NEWTON_STEPS):
        image = sum(float(chance) * expm((busy + ratio @ restart) * float(gap)) for gap, chance in gaps)
        if not np.abs(image - ratio).max() > 1e-13:
            break
        ratio += _newton_step(busy, restart, gaps, ratio, image - ratio)
    return ratio


def _ratio(busy: arb_mat, restart: arb_mat, gaps: Gaps) -> arb_mat:
    size, rough = busy.nrows(), (_doubles(busy), _doubles(restart), gaps)
    guess = _rough_ratio(*rough)

    def defect(matrix: arb_mat) -> arb_mat:
        return _over_a_gap(busy + matrix * restart, gaps) - matrix

    ratio, earlier = arb_mat(guess.tolist()), arb.pos_inf()
    while True:
        residual = defect(ratio)
        error, noise = largest(residual.entries()), largest(entry.rad() for entry in residual.entries())
        if not error > 16 * noise + arb(2) ** (8 - ctx.prec):
            break
        if not error < earlier / 4:
            raise PrecisionError(
                "this queue is too near saturation, or its time scales lie too far apart; use simulate"
            )
        ratio = (ratio + arb_mat(_newton_step(*rough, guess, _doubles(residual / error)).tolist()) * error).mid()
        earlier = error
    margin = arb_mat(_newton_step(*rough, guess, np.ones_like(guess)).tolist()) * (
        64 * error + arb(2) ** (8 - ctx.prec)
    )
    low = [entry.mid().max(0).mid() for entry in (ratio - margin).entries()]
    high = (ratio + margin).mid()
    changes = zip(low, defect(arb_mat(size, size, low)).entries(), strict=True)
    rises = all(entry == 0 or change >= 0 for entry, change in changes)
    pairs = list(zip(low, high.entries(), strict=True))
    if not (rises and all(a <= b for a, b in pairs) and all(change <= 0 for change in defect(high).entries())):
        raise Undecided("a load so near 1")
    return arb_mat(size, size, [a.union(b) for a, b in pairs])


def _require_few_states(queue: GIGs, values: int) -> None:
    phases, servers = phases_of(queue)[0].size, int(queue.servers)
    busy, states = comb(servers + phases - 1, servers), comb(servers + phases, servers)
    if busy > MOST_BUSY_STATES or states > MOST_STATES:
        raise PrecisionError(
            f"the servers of this queue have {states} states, {busy} of them with all busy, past the limits of "
            f"{MOST_STATES} and {MOST_BUSY_STATES}; use approximate_wait() or simulate"
        )
    if (states**3 + busy**3 * ctx.prec / 32) * values * (ctx.prec / 128) ** 2 > _MOST_WORK:
        raise PrecisionError(f"{states} states at this precision are past the limit of work; ask for fewer digits")


@per_precision
def stationary(queue: GIGs) -> Solution:
    gaps = [(real_of(gap), real_of(chance)) for gap, chance in (Structure(queue.interarrival).atoms or {}).items()]
    _require_few_states(queue, len(gaps))
    levels, generator, start = _servers(queue)
    edge = levels.index(levels[-1])
    free, full, whole = slice(edge), slice(edge, None), slice(None)
    busy, restart = block(generator, full, full), block(generator, full, free) * block(start, free, full)
    ratio = _ratio(busy, restart, gaps)
    followers = levels_from(ratio, [arb(1)] * ratio.nrows())
    if not all(entry > 0 for entry in followers):  # which proves that the spectral radius is below 1
        raise Undecided("a load so near 1")
    for i, row in enumerate((busy + ratio * restart).tolist(), edge):
        for j, entry in enumerate(row, edge):
            generator[i, j] = entry
    step = block(start, free, whole) * _over_a_gap(generator, gaps)
    # Seen only when a server is free, the chain is finite. Its first equation gives way to the total probability.
    system = block(step, whole, free) - arb_mat(edge, edge, 1)
    for i, later in enumerate((block(step, whole, full) * arb_mat(len(followers), 1, followers)).entries()):
        system[i, 0] = 1 + later
    found = system.transpose().solve(arb_mat([[1]] + [[0]] * (edge - 1)), nonstop=True).transpose()
    return Solution(generator, found * block(start, free, whole), found * step, ratio, levels)


def levels_from(ratio: arb_mat, column: list[arb]) -> list[arb]:
    """(I - R)^-1 column."""
    size = ratio.nrows()
    return (arb_mat(size, size, 1) - ratio).solve(arb_mat(size, 1, column), nonstop=True).entries()


class _Wait(Quantity):
    """The wait as a phase-type law: P(W > t) = x R (I - R)^-1 exp(Tt) 1."""

    _attribute = "waiting_time"


@per_precision
def _representation(wait: _Wait) -> Representation:
    generator, _, before, ratio, _ = stationary(wait.model)
    full = slice(-ratio.nrows(), None)
    entries = {divmod(at, ratio.nrows()): entry for at, entry in enumerate(block(generator, full, full).entries())}
    return levels_from(ratio.transpose(), before.entries()[full]), Chain(ratio.nrows(), entries)


def _of_the_wait(node: type[Measure], queue: GIGs, *arguments: Number) -> Number:
    return try_solvers(node, _Wait(queue), *arguments)


solve_as_phase_type(_Wait, representation=_representation)
for _node in (Sf, Pdf, Moment, Lst, PhaseCount, PhaseCoefficient):
    solves_on(_node, Route.DPHS)(partial(_of_the_wait, _node))
solves_on(DelayProbability, Route.DPHS)(lambda queue: sum(_representation(_Wait(queue))[0]))
