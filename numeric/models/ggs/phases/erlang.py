"""The wait in Em/Ek/s as a sum of exponentials, which is several times quicker than the general solver.

A combination of the modes in `erlang_modes` balances the levels where all servers are busy. Arrivals come in stages, so
the other balance equations can be read backwards, stage by stage and level by level. What is left is one condition
for each state that no arrival leads to, and with the total these decide the combination.

All of it is done in balls. If the last system is nonsingular, its solution is a summable one of all balance equations
but that of the empty queue, which follows from the others. So it is the stationary law. Reading backwards loses
digits, which the balls show and more precision makes up for.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import reduce
from itertools import compress, pairwise
from math import ceil, factorial, log2
from operator import add
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from flint import acb, acb_poly, arb, arb_mat, arb_poly, ctx

from symqueue.numeric.evaluator.balls import Undecided, accuracy
from symqueue.numeric.evaluator.precision import goal_bits, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.dense import DenseSystem
from symqueue.numeric.models.ggs.phases.erlang_modes import Ball, Mode, Stages, modes
from symqueue.numeric.models.ggs.phases.size import Size, server_states
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.model import phases_of, traffic_of

_MOST_MODES = 300

Row: TypeAlias = Any
"""A state's mass in each mode. A polynomial is FLINT's quickest vector: an `arb_poly` if all are real."""
Rows: TypeAlias = dict[int, Row]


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
    m, k, light, heavy = arrival.size, service.size, -log2(load), -log2(1 - load)
    # This is about what is lost, as measured: in reading backwards, and in all.
    in_reading = servers * m**0.45 * (k + 2) / 4 * (1 + 0.6 * light) + 2
    lost = ceil(max(1.3 * servers + 2.6 * size.busy.bit_length(), 2 * heavy + 9) + light * servers * (m + 1) / 3)
    with working(_in_whole_words(goal + lost)), suppress(Undecided):
        unit = -arb(real_of(service.generator[0, 0]))
        stages = Stages(m, k, servers, -real_of(arrival.generator[0, 0]) / unit)
        for bits in sorted({min(_in_whole_words(goal + in_reading), ctx.prec), ctx.prec}):
            terms = [Term(weight, rate * unit) for weight, rate in _terms(stages, bits, min(goal + lost + 8, bits))]
            if bits < ctx.prec and accuracy(moment_of(terms, 1)) >= goal:
                return terms
        return terms if all(term.weight.is_finite() for term in terms) else None
    return None


def moment_of(terms: list[Term], order: int) -> arb:
    """E[W^order; W > 0]."""
    return factorial(order) * sum((weight / rate**order).real for weight, rate in terms)


def _in_whole_words(bits: float) -> int:
    """FLINT works by words, and is much quicker with two than with three."""
    return 64 * ceil(bits / 64)


def _is_erlang(law: Phases) -> bool:
    leaving, onward = law.generator[0, 0], law.generator.get((0, 1))
    stages = {(i, i): leaving for i in range(law.size)} | {(i, i + 1): onward for i in range(law.size - 1)}
    return law.initial[0] is sp.S.One and law.generator == stages and (onward is None or onward == -leaving)


def _terms(queue: Stages, reading_bits: int, bits: int) -> list[Term]:
    """Most of the work is in reading backwards, which needs fewer bits than the roots. The system aims at `bits`."""
    levels, vector = server_states(queue.places, queue.servers), arb_poly if queue.service == 2 else acb_poly
    found = list(modes(queue, levels[-1], reading_bits))
    with ctx.workprec(reading_bits):
        conditions, served_at_once = _read_backwards(queue, levels, _at_level_s(queue, levels[-1], found, vector))
        totals = [reduce(add, mode.shape) for mode in found]
    delayed = [total * mode.ratio / (-mode.ratio + 1) for total, mode in zip(totals, found, strict=True)]
    size, is_complex = len(levels[-1]), [isinstance(weight, acb) for weight in delayed]
    entries = []
    for row in (*conditions, served_at_once + vector(delayed)):
        values = row.coeffs() + [arb(0)] * (len(found) - len(row))
        if vector is acb_poly:  # a complex solution gives two real ones
            values = [value.real for value in values] + [value.imag for value in compress(values, is_complex)]
        entries += values
    shares = DenseSystem(arb_mat(size, size, entries)).solve(arb_mat([[0]] * (size - 1) + [[1]]), bits)
    imaginary = iter(shares[len(found) :])
    return [
        Term(weight * (acb(share, -next(imaginary)) if isinstance(weight, acb) else share), mode.decay)
        for weight, share, mode in zip(delayed, shares, found, strict=False)
    ]


def _at_level_s(queue: Stages, states: list[int], found: list[Mode], vector: type) -> list[Rows]:
    """The masses at each stage a of arrival, over λ^a. Stage 0 is the flow into stage 1, from the level below.

    Past stage 0, only the states from which a service can end are needed.
    """

    def rows(states: Iterable[int], shapes: list[list[Ball]]) -> Rows:
        return dict(zip(states, map(vector, map(list, zip(*shapes, strict=True))), strict=True))

    can_end = [state % (queue.servers + 1) > 0 for state in states]
    stages = [rows(states, [mode.shape for mode in found])]
    shapes = [list(compress(mode.shape, can_end)) for mode in found]
    factors = [(mode.decay + queue.rate) ** -1 for mode in found]
    for _ in range(queue.arrival):
        shapes = [[value * factor for value in shape] for shape, factor in zip(shapes, factors, strict=True)]
        stages.append(rows(compress(states, can_end), shapes))
    return stages


def _read_backwards(queue: Stages, levels: list[list[int]], stages: list[Rows]) -> tuple[list[Row], Row]:
    """The rows that must come to 0, and the masses at the last stage of arrival while a server is free, added up.

    Each level is scaled by λ^m more than the one above, so that nothing is divided.
    """
    m, _, servers, rate = queue
    places, per_level = queue.places, rate**m
    steps, vector = list(pairwise(places)), type(stages[0][levels[-1][0]])
    factors = [vector([count]) for count in range(servers)]
    conditions, served_at_once = [], vector()
    for busy in reversed(range(servers)):
        entered, leaving = stages[0], vector([rate + busy])
        scale = vector([per_level ** (busy + 1 - servers)])
        conditions += [row * scale for state, row in entered.items() if state < places[-1]]
        rows = {state: entered[state + places[-1]] for state in levels[busy]}
        served_at_once += reduce(add, rows.values()) * scale
        ends = [vector([per_level * count]) for count in range(1, busy + 2)]
        moves = [(state, ends[state % (servers + 1)], _sources(state, steps, servers + 1)) for state in rows]
        for a in range(m, 0, -1):
            above, own, rows = stages[a], rows, {}
            for state, end, sources in moves:
                row = own[state] * leaving - above[state + 1] * end
                for source, count in sources:
                    row -= own[source] * factors[count] if count > 1 else own[source]
                rows[state] = row
            stages[a] = own
        stages[0] = rows
    return conditions, served_at_once


def _sources(state: int, steps: list[tuple[int, int]], base: int) -> list[tuple[int, int]]:
    """The states of its level from which the end of a stage of service leads here, with the number of such stages."""
    return [(state - lower + place, state // place % base + 1) for lower, place in steps if state // lower % base]
