"""Em/Ek/s by its roots, against the general solver and against the chain with named servers."""

import pytest
import sympy as sp
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue import Erlang, GIGs, PhaseType, enclose
from symqueue.numeric.evaluator.balls import Undecided
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.methods.dense import DenseSystem
from symqueue.numeric.methods.dense_doubles import InverseInDoubles
from symqueue.numeric.models.ggs.phases import erlang, erlang_modes
from symqueue.numeric.models.ggs.phases.erlang import exponential_terms
from symqueue.numeric.models.ggs.phases.stationary import stationary
from tests.numeric.models.ggs.oracles import named_servers

R = sp.Rational
LOADS = [R(1, 1000), R(1, 3), 1 / sp.sqrt(2), R(9, 10), R(999_999, 10**6)]


def erlang_queue(m, k, servers, load):
    return GIGs(Erlang(m, mean=3 / (servers * load)), Erlang(k, mean=3), servers)


def assert_both_solvers_agree(queue):
    with working(140):
        terms, general = exponential_terms(queue), stationary(queue)
        column = general.delayed
        for order in range(3):
            by_roots = sum((weight / rate**order).real for weight, rate in terms)
            assert by_roots.overlaps(general.weigh(column))
            assert min(by_roots.rel_accuracy_bits(), general.weigh(column).rel_accuracy_bits()) > 70
            column = general.waiting.solve(column)


@given(st.integers(1, 5), st.integers(2, 4), st.integers(2, 4), st.sampled_from(LOADS))
@settings(max_examples=15)
def test_the_roots_agree_with_the_general_solver(m, k, servers, load):
    assert_both_solvers_agree(erlang_queue(m, k, servers, load))


@pytest.mark.parametrize("sizes", [(30, 3, 2), (2, 12, 1), (2, 6, 2), (2, 2, 26), (3, 3, 6)])
def test_many_stages_and_many_servers(sizes):
    assert_both_solvers_agree(erlang_queue(*sizes, R(4, 5)))


@pytest.mark.parametrize("load", [*LOADS, R(1, 10**100), 1 - R(1, 10**12)])
def test_enclosures_hold_the_value_of_another_method(load):
    queue = erlang_queue(2, 3, 2, load)
    mean, delay, _ = named_servers(queue.interarrival, queue.service, 2, 400 if load > 1e-9 else 2000)
    assert R(mean) in enclose(queue.waiting_time.mean())
    assert R(delay) in enclose(queue.delay_probability())


@pytest.mark.parametrize(
    "law",
    [
        PhaseType([1, 0], [[-2, 1], [0, -2]]),
        PhaseType([1, 0], [[-2, 2], [0, -3]]),
        PhaseType([R(1, 2), R(1, 2)], [[-2, 2], [0, -2]]),
        PhaseType([1, 0], [[-2, 2], [1, -2]]),
    ],
)
def test_a_law_that_is_nearly_erlang_is_not_taken_for_one(law):
    with working(100):
        assert exponential_terms(GIGs(law, Erlang(2, mean=1), 4)) is None
        assert exponential_terms(GIGs(Erlang(2, mean=1), law, 4)) is None


def test_digits_that_a_short_reading_loses_are_made_up_for(monkeypatch):
    tried, terms = [], erlang._terms

    def spoilt_at_first(queue, reading_bits, bits):
        tried.append(reading_bits)
        return terms(queue, reading_bits if tried[1:] else 64, bits)

    monkeypatch.setattr(erlang, "_terms", spoilt_at_first)
    queue = erlang_queue(1, 3, 9, R(6, 7))
    with working(135):
        mean, general = erlang.moment_of(exponential_terms(queue), 1), stationary(queue)
        assert mean.overlaps(general.weigh(general.waiting.solve(general.delayed)))
    assert tried == [128, 192] and mean.rel_accuracy_bits() >= 103


def test_a_root_on_the_unit_circle_is_refused(monkeypatch):
    monkeypatch.setattr(erlang_modes, "_rough_root", lambda queue, turn: 1.01 + 0j)
    with working(128), pytest.raises(Undecided):
        erlang_modes._root(erlang_modes.Stages(2, 2, 3, arb(2)), arb(3))


def test_a_root_that_is_found_twice_leaves_the_queue_to_the_general_solver(monkeypatch):
    queue = erlang_queue(2, 2, 2, R(7, 11))
    first = next(erlang_modes.modes(erlang_modes.Stages(2, 2, 2, arb(1)), [2, 4, 6], 128))
    monkeypatch.setattr("symqueue.numeric.models.ggs.phases.erlang.modes", lambda *arguments: [first] * 3)
    assert R(named_servers(queue.interarrival, queue.service, 2)[0]) in enclose(queue.waiting_time.mean())


@pytest.mark.parametrize("bits", [20, 150])
@pytest.mark.parametrize("diagonal", [1, fmpq(1, 10**6), fmpq(1, 10**9), 0])
def test_a_dense_system_holds_the_exact_solution(diagonal, bits):
    size = 26  # a Hilbert matrix, with rows and columns of many sizes; doubles cannot invert it without the diagonal
    exact = fmpq_mat(
        [[(fmpq(1, i + j + 1) + diagonal * (i == j)) * fmpq(5) ** (i - j) for j in range(size)] for i in range(size)]
    )
    column = fmpq_mat([[fmpq(5) ** i] for i in range(size)])
    with working(400):
        balls = DenseSystem(arb_mat(exact)).solve(arb_mat(column), bits)
        ctx.prec = 1000
        assert all(ball.contains(arb(entry)) for ball, entry in zip(balls, exact.solve(column).entries(), strict=True))
        assert max(ball.rel_accuracy_bits() for ball in balls) > bits - 20


def test_a_large_system_is_refined_even_if_each_step_gains_little():
    size = 80
    exact = fmpq_mat([[fmpq(1, i + j + 1) + fmpq(i == j, 10**8) for j in range(size)] for i in range(size)])
    solution = [fmpq(i + 1, 3) for i in range(size)]
    with working(200):
        inverse = InverseInDoubles(arb_mat(exact))
        balls = inverse.solve(arb_mat(exact * fmpq_mat(size, 1, solution)), 120)
        assert inverse.gains_enough and inverse._gain < 12
        assert all(ball.contains(arb(entry)) for ball, entry in zip(balls, solution, strict=True))
        assert max(ball.rel_accuracy_bits() for ball in balls) > 100


def test_a_dense_system_that_may_be_singular_has_no_solution():
    with working(100):
        matrix = arb_mat(26, 26, 1)
        matrix[3, 3] = arb(1, 2)
        assert not DenseSystem(matrix).solve(arb_mat([[1]] * 26), 50)[3].is_finite()
