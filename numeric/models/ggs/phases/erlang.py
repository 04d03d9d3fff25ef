"""The wait in Em/Ek/s as a sum of exponentials, which is several times quicker than the general solver.

A combination of the modes in `erlang_modes` balances the levels where all servers are busy. Arrivals come in stages, so
the other balance equations can be read backwards, stage by stage and level by level. What is left is one condition
for each state that no arrival leads to, and with the total these decide the combination.

All of it is done in balls. If the last system is nonsingular, its solution is a summable one of all balance equations
but that of the empty queue, which follows from the others. So it is the stationary law. Reading backwards loses
digits, which the balls show and more precision makes up for.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import compress, pairwise
from math import ceil, log2
from operator import add
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import acb, arb, arb_mat, arb_poly

from symqueue.numeric.evaluator.balls import Undecided
from symqueue.numeric.evaluator.precision import goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.dense import DenseSystem
from symqueue.numeric.models.ggs.phases.chain import server_states
from symqueue.numeric.models.ggs.phases.erlang_modes import Ball, Mode, Stages, modes
from symqueue.numeric.models.ggs.phases.size import Size
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import phases_of, traffic_of

_MOST_MODES = 300

Rows: TypeAlias = dict[int, arb_poly]
"""For each state, its mass in each real solution. A polynomial is FLINT's quickest vector."""


class Term(NamedTuple):
    """P(W > x) is the real part of the sum of weight exp(-rate x)."""

    weight: Ball
    rate: Ball


@per_precision
def exponential_terms(queue: GIGs) -> list[Term] | None:
    """None if the queue is no Em/Ek/s, or is better left to the general solver."""
    arrival, service = phases_of(queue)
    servers, goal = int(queue.servers), goal_bits()
    size = Size.of(arrival.size, service.size, servers)
    if size.busy > _MOST_MODES or not (_is_erlang(arrival) and _is_erlang(service)):
        return None
    size.require_little_work(goal, 0)
    load = float(real_of(traffic_of(queue).load))
    if not 2**-800 < load < 1 - 2**-24:  # the roots are first found in doubles
        return None
    light, heavy = -log2(load), -log2(1 - load)
    # This is about what is lost, as measured. FLINT works by whole words, and is much quicker with two than with three.
    lost = ceil(
        max(1.3 * servers + 2.6 * size.busy.bit_length(), 2 * heavy + 9) + light * servers * (arrival.size + 1) / 3
    )
    with working(64 * ceil((goal + lost) / 64)), suppress(Undecided):
        unit = -arb(real_of(service.generator[0, 0]))
        stages = Stages(arrival.size, service.size, servers, -real_of(arrival.generator[0, 0]) / unit)
        terms = [Term(weight, rate * unit) for weight, rate in _terms(stages, goal + lost + 8)]
        return terms if all(term.weight.is_finite() for term in terms) else None
    return None


def _is_erlang(law: Phases) -> bool:
    leaving, onward = law.generator[0, 0], law.generator.get((0, 1))
    stages = {(i, i): leaving for i in range(law.size)} | {(i, i + 1): onward for i in range(law.size - 1)}
    return law.initial[0] is sp.S.One and law.generator == stages and (onward is None or onward == -leaving)


def _terms(queue: Stages, bits: int) -> list[Term]:
    levels = server_states(queue.places, queue.servers)
    found = list(modes(queue, levels[-1]))
    conditions, served_at_once = _read_backwards(queue, levels, _at_level_s(queue, levels[-1], found))
    delayed = [reduce(add, mode.shape) * mode.ratio / (-mode.ratio + 1) for mode in found]
    total = served_at_once + arb_poly([part for weight in delayed for (part,) in _real_parts([weight])])
    size, entries = len(levels[-1]), []
    for row in (*conditions, total):
        entries += row.coeffs() + [0] * (size - len(row))
    shares = iter(DenseSystem(arb_mat(size, size, entries)).solve(arb_mat([[0]] * (size - 1) + [[1]]), bits))
    return [
        Term(weight * (next(shares) if isinstance(weight, arb) else acb(next(shares), -next(shares))), mode.decay)
        for weight, mode in zip(delayed, found, strict=True)
    ]


def _real_parts(values: list[Ball]) -> list[list[arb]]:
    """A complex solution gives two real ones."""
    if isinstance(values[0], arb):
        return [values]
    return [[value.real for value in values], [value.imag for value in values]]


def _at_level_s(queue: Stages, states: list[int], found: list[Mode]) -> list[Rows]:
    """The masses at each stage a of arrival, over λ^a. Stage 0 is the flow into stage 1, from the level below.

    Past stage 0, only the states from which a service can end are needed.
    """

    def rows(shapes: list[list[Ball]]) -> Iterator[arb_poly]:
        columns = [column for shape in shapes for column in _real_parts(shape)]
        return map(arb_poly, map(list, zip(*columns, strict=True)))

    can_end = [state % (queue.servers + 1) > 0 for state in states]
    stages = [dict(zip(states, rows([mode.shape for mode in found]), strict=True))]
    shapes = [list(compress(mode.shape, can_end)) for mode in found]
    factors = [(mode.decay + queue.rate) ** -1 for mode in found]
    for _ in range(queue.arrival):
        shapes = [[value * factor for value in shape] for shape, factor in zip(shapes, factors, strict=True)]
        stages.append(dict(zip(compress(states, can_end), rows(shapes), strict=True)))
    return stages


def _read_backwards(queue: Stages, levels: list[list[int]], stages: list[Rows]) -> tuple[list[arb_poly], arb_poly]:
    """The rows that must come to 0, and the masses at the last stage of arrival while a server is free, added up.

    Each level is scaled by λ^m more than the one above, so that nothing is divided.
    """
    m, _, servers, rate = queue
    places, per_level = queue.places, rate**m
    conditions, served_at_once = [], arb_poly()
    for busy in reversed(range(servers)):
        entered, leaving = stages[0], arb_poly([rate + busy])
        scale = arb_poly([per_level ** (busy + 1 - servers)])
        conditions += [row if scale == 1 else row * scale for state, row in entered.items() if state < places[-1]]
        rows = {state: entered[state + places[-1]] for state in levels[busy]}
        served_at_once += reduce(add, rows.values()) * scale
        ends = [arb_poly([per_level * count]) for count in range(1, busy + 2)]
        moves = [(state, ends[state % (servers + 1)], _sources(state, places, servers + 1)) for state in rows]
        for a in range(m, 0, -1):
            above, own, rows = stages[a], rows, {}
            for state, end, sources in moves:
                row = own[state] * leaving - above[state + 1] * end
                for source, count in sources:
                    row -= own[source] * count if count > 1 else own[source]
                rows[state] = row
            stages[a] = own
        stages[0] = rows
    return conditions, served_at_once


def _sources(state: int, places: list[int], base: int) -> list[tuple[int, int]]:
    """The states of its level from which the end of a stage of service leads here, with the number of such stages."""
    return [
        (state - lower + place, state // place % base + 1) for lower, place in pairwise(places) if state // lower % base
    ]
