import random
from itertools import product

import numpy as np
import pytest
import sympy as sp
from sympy import Eq, Max, Min, Mod, Rational, oo

from symqueue import MarkovChain, Move
from symqueue.symbolic.models.chain.far.cells import Cell, Unsettled, stretches
from symqueue.symbolic.models.chain.far.field import far_field
from symqueue.symbolic.models.chain.far.spans import Span, span
from symqueue.symbolic.models.chain.states import explore
from symqueue.symbolic.models.chain.steps import Stepper
from symqueue.symbolic.models.chain.tabulating import as_sympy

a, b, n = sp.symbols("a b n")

FUNCTIONS = [
    Min(n, 7) * Max(30 - n, 2),
    sp.floor(n / 3) + sp.ceiling(n**2 / 4) - Mod(2 * n + 1, 5),
    sp.Piecewise((1, (n - 20) * (n - 41) < 0), (n, Eq(n, 50) | Eq(Mod(n, 2), 1)), (2, True)),
    sp.Piecewise((1, sp.sqrt(n) < sp.pi), (2, 2**n > 10**9), (3, n / (n + 9) > Rational(2, 3)), (4, True)),
    abs(n - Rational(21, 2)) * (-1) ** n + sp.KroneckerDelta(n, 33) + sp.Heaviside(n - 12),
    sp.exp(-n / 5) * sp.log(n + 1) - 3 / (n + 2) ** 2,
]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_stretches_cover_each_state_once_with_its_value(function):
    stepper = Stepper(MarkovChain({n: [0, oo]}, [Move(1, {n: n + 1})]))
    (variable,), found = stepper.variables, []
    for cell, lengths, formula in stretches(stepper, Cell((0,), (1,)), function.subs(n, variable)):
        assert not formula.has(Min, Max, Mod, sp.floor, sp.Piecewise, sp.Abs)
        states = range(cell.corner[0], 70, cell.strides[0])[: lengths.get(variable)]
        found += states
        assert all(formula.subs(variable, at) == function.subs(n, at) for at in {*states[:2], *states[-1:]})
    assert sorted(found) == list(range(70))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_span_holds_the_values(function):
    for low, high, states in [(0, oo, (0, 11, 500)), (9, 14, (9, 10, 14))]:
        ends = span(function, {n: Span(sp.S(low), sp.S(high))})
        assert all(ends.low <= function.subs(n, state) <= ends.high for state in states)


def test_rates_may_be_symbols():
    lam, mu, gamma = sp.symbols("lam mu gamma", positive=True)
    moves = [Move(lam, {n: n + 1}), Move(mu * Min(n, 5) + gamma * Max(n - 5, 0), {n: n - 1})]
    field = far_field(MarkovChain({n: [0, oo]}, moves))
    (variable,) = field.stepper.variables
    assert [sp.expand(jump.rate) for _, jump in field.jumps()] == [lam, 5 * mu + gamma * variable - 5 * gamma]
    assert field.thresholds[0] in (5, 6) and field.periods == {0: 1}


@pytest.mark.slow
def test_a_guard_that_never_settles_is_refused():
    with pytest.raises(Unsettled, match="change their form"):
        far_field(MarkovChain({n: [0, oo]}, [Move(1, {n: n + 1}), Move(1, {n: n - 1}, when=sp.sin(n) > 0)]))


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 16))])
def test_each_reachable_state_moves_as_one_case_of_its_cell_says(seed):
    draw = random.Random(seed)
    guards = [True, a <= b, a > b + 2, a + b < 5, Eq(Mod(a, 2), 0), b >= 3, Eq(a, 0), (a < 4) | (2 * b > a)]
    rates = [1, a, Min(a, 3), Min(a, b), Max(b - 2, 0), a * b / (a + 1)]
    changes = [{a: a - 1}, {b: b - 2}, {a: a - 1, b: b + 1}, {a: 0}, {a: 0, b: a + b}, {b: sp.floor(b / 2)}]
    moves = [Move(1, {a: a + 1}), Move(1, {b: b + 1}, when=draw.choice(guards))]
    moves += [Move(draw.choice(rates), change, when=draw.choice(guards)) for change in draw.sample(changes, 3)]
    chain = MarkovChain({a: [0, oo], b: [0, oo]}, moves)
    field, variables = far_field(chain), list(chain.bounds)
    states = explore(chain, sp.And(*(variable <= 11 for variable in variables))).states
    assert (field.nodes_of(states) < field.nodes.shape[1]).all()
    real = {state: set() for state in map(tuple, states.T.tolist())}
    for steps in field.stepper.steps(states)[0]:
        for source, new, kind in zip(steps.sources, steps.reached.T.tolist(), steps.shape.index, strict=True):
            real[tuple(states[:, source].tolist())].add((tuple(new), steps.factor * as_sympy(steps.shape.values[kind])))

    def told(cell, jumps, state):
        strides = [(state[row] - cell.corner[row]) // cell.strides[row] for row in cell.directions]
        point = dict(zip(variables, map(sp.S, state), strict=True))
        news = [tuple((jump.corner + np.array(strides) @ np.array(jump.slopes)).tolist()) for jump in jumps]
        assert all(field.cell_of(new) in field.targets(jump) for new, jump in zip(news, jumps, strict=True))
        return {(new, jump.rate.xreplace(point)) for new, jump in zip(news, jumps, strict=True) if new != state}

    for state in real.keys() & set(product((0, 1, 3, 4, 7, 11), repeat=2)):
        if (cell := field.cell_of(state)).directions:
            assert real[state] in [told(cell, jumps, state) for jumps in field.cells[cell]]
