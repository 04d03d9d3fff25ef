"""The error of PH/PH/s is proved from residuals, so a spoilt solution must give a ball that still holds the truth."""

import random

import numpy as np
import pytest
import sympy as sp
from flint import arb, arb_mat, fmpq

from symqueue import Erlang, GIGs, HyperExponential, Mixture, PhaseType, enclose
from symqueue.numeric.evaluator.balls import Undecided
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.methods import riccati
from symqueue.numeric.methods.fixed_point import Refined, product, refine
from symqueue.numeric.methods.floats import Stalled
from symqueue.numeric.methods.m_matrices import MMatrix
from symqueue.numeric.models.ggs.phases import boundary, stationary
from symqueue.numeric.models.ggs.phases.size import Size
from symqueue.symbolic.models.ggs.model import phases_of
from tests.numeric.models.ggs.oracles import named_servers
from tests.numeric.models.ggs.test_ggs_phase_type import cyclic, scaled

R = sp.Rational
SERVICES = {
    "cyclic": cyclic(1),
    "stiff": scaled([1, 0], [[-1, R(1, 10**7)], [0, -R(1, 10**7)]], 1),
    "irrational": scaled([1 / sp.E, 1 - 1 / sp.E], [[-sp.pi, 1], [0, -sp.sqrt(2)]], 1),
    "reducible": Mixture([R(1, 2), R(1, 2), 0], [HyperExponential([R(1, 2)] * 2, [1, 1])] * 2 + [Erlang(2, mean=50)]),
    "unreachable": PhaseType([1, 0, 0], [[-2, 2, 0], [0, -2, 0], [R(1, 100), 0, -R(1, 50)]]),
}


def laws(service, load, servers=2):
    return scaled([R(2, 3), R(1, 3)], [[-2, 2], [0, -3]], 1 / (servers * load)), SERVICES[service]


def one_attempt(arrival, service, servers=2):
    """The balls of the mean wait and of the probability of delay, with no second try at more places."""
    queue = GIGs(arrival, service, servers)
    phases = phases_of(queue)
    with working(200):
        solution = stationary._to_absolute_goal(queue, phases, Size.of(phases[0].size, phases[1].size, servers), 150)
        return solution.weigh(solution.waiting.solve(solution.delayed)), solution.weigh(solution.delayed)


def spoil(monkeypatch, module, change):
    """Make the refinement in a module return `change(solution, bits)`, with the true size of its residual."""

    def spoilt(guess, residual, correct, floats, *, bits, goal):
        solution = np.maximum(change(refine(guess, residual, correct, floats, bits=bits, goal=goal)[0], bits), 0)
        return Refined(solution, 1 << max(map(int.bit_length, residual(solution).flat)))

    monkeypatch.setattr(module, "refine", spoilt)


@pytest.mark.parametrize("load", [R(1, 1000), R(999_999, 10**6)])
@pytest.mark.parametrize("service", SERVICES)
def test_enclosures_hold_the_value_of_another_method(service, load):
    arrival, law = laws(service, load)
    mean, delay, _ = named_servers(arrival, Erlang(1, mean=1) if service == "reducible" else law, 2, 400)
    queue = GIGs(arrival, law, 2)
    assert R(mean) in enclose(queue.waiting_time.mean())
    assert R(delay) in enclose(queue.delay_probability())


@pytest.mark.parametrize("module", [riccati, boundary])
@pytest.mark.parametrize(
    ("service", "load"), [("irrational", R(1, 1000)), ("stiff", R(1, 2)), ("cyclic", R(9999, 10**4))]
)
def test_a_spoilt_solution_is_still_enclosed(monkeypatch, module, service, load):
    draw = np.random.default_rng(1)
    truths = one_attempt(*laws(service, load))

    def noise(solution, bits):
        return solution + (draw.integers(-99, 100, solution.shape).astype(object) << (bits - 100))

    for change in (noise, lambda solution, bits: solution + (1 << (bits - 100))):
        spoil(monkeypatch, module, change)
        for ball, truth in zip(one_attempt(*laws(service, load)), truths, strict=True):
            assert ball.contains(truth)
            assert not truth.contains(ball.mid())
            assert ball.rel_accuracy_bits() > 5


@pytest.mark.parametrize("module", [riccati, boundary])
def test_a_useless_solution_proves_nothing(monkeypatch, module):
    spoil(monkeypatch, module, lambda solution, bits: solution * 0)
    with pytest.raises(Undecided):
        one_attempt(*laws("cyclic", R(1, 2)))


def test_the_stochastic_solution_of_an_unstable_queue_is_not_taken_for_the_minimal_one():
    def exponential(rate):
        return stationary.FixedLaw([1 << 100], [], [rate << 100], 0)

    with working(120), pytest.raises(Stalled):
        stationary.solve_busy_levels(
            stationary.ServerChain(exponential(3), exponential(1), 2, 100, stationary.ShortFloats()), 60
        )


def test_an_m_matrix_holds_the_solutions_of_all_its_neighbours():
    with working(100):
        nearby = MMatrix.near(arb_mat([[2, -1], [-1, 1]]), arb(fmpq(1, 100)))
        for change in (fmpq(1, 100), fmpq(-1, 100)):
            truth = arb_mat([[2 + change, -1], [-1, 1 + change]]).solve(arb_mat([[1], [2]]))
            assert all(map(arb.contains, nearby.solve([arb(1), arb(2)]), truth.entries()))
        for matrix, error in (([[1, -2], [-2, 1]], 0), ([[1, -1], [-1, 1]], 0), ([[2, -1], [-1, 1]], 1)):
            with pytest.raises(Undecided):
                MMatrix.near(arb_mat(matrix), arb(error)).norm()


@pytest.mark.parametrize("bits", [1, 15, 16, 180, 255, 400])
def test_products_of_integer_matrices_are_exact(bits):
    draw, top = random.Random(bits), (1 << bits) - 1
    left, right = (
        np.array([draw.choice([0, top, -top, draw.randint(-top, top)]) for _ in range(300)], dtype=object).reshape(
            shape
        )
        for shape in ((15, 20), (20, 15))
    )
    left[0], right[:, 0], right[:, 1] = top, top, -top
    assert (product(left, right) == left @ right).all()
