"""Several servers, and the standard measures, which come from the queue's `MarkovChain`."""

import numpy as np
import pytest
import sympy as sp
from flint import arb
from scipy.linalg import expm

from symqueue import PrecisionError, Queue, RetrialQueue, enclose, evaluate
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.models.retrial import cut_chain, marked
from symqueue.symbolic.laws.measures import Moment, Pgf, Pmf, Sf
from tests.numeric.models.retrial.oracle import generator, law_of


def agrees(measure, expected):
    assert float(enclose(measure, 11).midpoint) == pytest.approx(expected, rel=1e-9)


def test_reference_value(assert_digits):
    assert_digits(enclose(RetrialQueue(2, 1, 0.5, sp.oo, servers=3).mean_orbit()).lower, "3.243068445476", 12)


def test_no_retrials_is_erlangs_loss_system():
    queue, erlang = RetrialQueue(2, 1, 5, 0, servers=3), Queue("M/M/3/3", 2, 1)
    assert queue.loss_probability() == queue.busy_probability() == sp.Rational(4, 19)
    assert queue.number_in_system.pmf(2) == erlang.number_in_system.pmf(2)
    assert queue.delay_probability() == queue.waiting_time.sf(0) == queue.number_in_queue.mean() == 0
    assert queue.sojourn_time.sf(1) == sp.Rational(15, 19) / sp.E and queue.sojourn_time.mean() == sp.Rational(15, 19)


def test_fast_endless_retrials_are_a_waiting_room():
    queue, erlang = RetrialQueue(2, 1, 10**9, sp.oo, servers=3), Queue("M/M/3", 2, 1)
    assert abs(evaluate(queue.delay_probability() / erlang.delay_probability() - 1, 2)) < 1e-7


def test_a_rare_loss_keeps_its_digits(assert_digits):
    # All three are busy with the chance λ³/6, and stay so for a retrial with the chance γ/(γ + 3μ).
    loss = RetrialQueue(sp.Rational(1, 10**20), 1, 1, 2, servers=3).loss_probability()
    assert_digits(enclose(loss, 15).lower, sp.Rational(1, 96 * 10**60), 15)


@pytest.mark.parametrize("limit", [1, 2, sp.oo])
def test_a_narrow_cut_still_holds_the_values(limit):
    queue = RetrialQueue(1, 1, 2, limit, servers=2)
    with working(100):
        rough, fine = cut_chain.CutChain(queue, 14).solved(), cut_chain.solution(queue)
        assert 1e-18 < rough.beyond < 0.1
        assert all(one.contains(other) for one, other in zip(rough.blocked, fine.blocked, strict=True))


@pytest.mark.parametrize(
    ("rates", "limit", "cut", "servers"), [((1, 2, 3), 2, 11, 1), ((3, 2, 2), 1, 20, 2), ((1, 2, 0.5), None, 26, 3)]
)
def test_the_standard_measures_agree_with_dense_matrices(rates, limit, cut, servers):
    states, matrix = generator(*rates, limit, cut, servers)
    queue, (_, mu, gamma) = RetrialQueue(*rates, limit or sp.oo, servers), rates
    chances, full = law_of(matrix), 1.0 * (states[:, 0] == servers)
    for law, counts in (
        (queue.number_in_system, states.sum(axis=1)),
        (queue.number_in_queue, states[:, 1:].sum(axis=1)),
    ):
        agrees(law.pmf(2), chances[counts == 2].sum())
        agrees(law.var(), chances @ counts**2 - (chances @ counts) ** 2)

    # The others' chain for each stage of a marked customer, and then its service.
    stages = np.eye(limit or 1)
    failures = np.eye(limit, k=1) if limit else stages
    waiting = np.kron(stages, matrix.toarray() - gamma * np.eye(len(full))) + gamma * np.kron(failures, np.diag(full))
    staying = np.block([[waiting, gamma * np.tile(1 - full, len(stages))[:, None]], [np.zeros(len(waiting)), -mu]])
    start = np.kron(stages[0], chances * full)
    for law, first, rates in (
        (queue.waiting_time, start, waiting),
        (queue.sojourn_time, np.append(start, 1 - start.sum()), staying),
    ):
        later, stays = first @ expm(rates / 2), np.linalg.inv(-rates)
        agrees(law.sf(0.5), later.sum())
        agrees(law.pdf(0.5), -(later @ rates).sum())
        agrees(law.pdf(0), -(first @ rates).sum())
        agrees(law.mean(), (first @ stays).sum())
        agrees(law.moment(2), 2 * (first @ stays @ stays).sum())
        agrees(law.lst(2), 1 - 2 * (first @ np.linalg.inv(2 * np.eye(len(first)) - rates)).sum())


def test_a_marked_customer_fails_as_the_tridiagonal_recursion_says():
    queue = RetrialQueue(1, 2, 3, sp.oo)
    with working(110):
        ball, ends = marked.all_fail(queue, 4), enclose(queue.blocking_probability(4), 30)
        assert ball.overlaps(arb(str(ends.lower.man)) * arb(2) ** ends.lower.exp) and ball.rel_accuracy_bits() > 70


def test_the_closed_forms_of_the_classical_queue_are_the_chains(assert_digits):
    queue = RetrialQueue(1, 3, 0.7, sp.oo)
    counts, times = (queue.number_in_system, queue.number_in_queue), (queue.waiting_time, queue.sojourn_time)
    questions = [(node, law, *at) for law in counts for node, *at in [(Pmf, 3), (Sf, 2), (Moment, 3), (Pgf, 0.5, 0)]]
    for node, *arguments in questions + [(Moment, law, order) for law in times for order in (2, 4)]:
        assert not node(*arguments).has(node)
        assert_digits(enclose(node.held(*arguments), 15).lower, evaluate(node(*arguments), 20), 15)


def test_a_median_wait_halves_the_customers(assert_digits):
    wait = RetrialQueue(4, 1, 2, 1, servers=2).waiting_time
    assert_digits(evaluate(wait.cdf(wait.quantile(0.5)), 12), "0.5", 12)


@pytest.mark.parametrize(
    "measure",
    [
        lambda: RetrialQueue(1, 1, 1, 10**40, servers=2).loss_probability(),
        lambda: RetrialQueue(1, 1, 1, 12, servers=2).loss_probability(),
        lambda: RetrialQueue(1, 1, 1e-30, 2, servers=2).loss_probability(),
        lambda: RetrialQueue(1, 1, 1, 100).number_in_system.pmf(1),
        lambda: RetrialQueue(30, 1, 1, sp.oo, servers=40).failure_probability(9000),
    ],
)
def test_what_is_too_large_is_refused(measure):
    with pytest.raises(PrecisionError, match="simulate"):
        evaluate(measure(), 5)
