import pytest
import sympy as sp

from symqueue import InputError, PrecisionError, RetrialQueue, evaluate, simulate


@pytest.mark.parametrize("arguments", [(2, 3, 0.7, 1), (1, 1, 1, 3), (9, 2, 30, 2, 3), (1, 2, 3, sp.oo)])
def test_every_measure_lies_in_its_interval(arguments):
    queue = RetrialQueue(*arguments)
    run = simulate(queue, confidence=0.9999)
    for measure in (
        lambda q: q.busy_probability(),
        lambda q: q.blocking_probability(2),
        lambda q: q.failure_probability(min(arguments[3], 3)),
        lambda q: q.mean_retrials(),
        lambda q: q.mean_orbit(),
        lambda q: q.mean_orbit(given="idle"),
        lambda q: q.mean_orbit(orbit=1, given="busy"),
        lambda q: q.mean_sojourn_time(),
    ):
        estimate = measure(run)
        assert measure(queue) in estimate and estimate.upper - estimate.lower < 0.2 * estimate.value
    assert queue.loss_probability() in run.loss_probability()


def test_times_keep_their_accuracy_among_far_longer_ones():
    assert 1 in simulate(RetrialQueue(1e-14, 1, 1, 2).sojourn_time, 5000).mean()
    fast = RetrialQueue(1, 1, 1e14, 2)
    assert fast.mean_retrials() / fast.retrial_rate in simulate(fast.waiting_time, 5000).mean()


def test_no_retrials():
    run = simulate(RetrialQueue(3, 1, 1, 0), 20_000)
    assert 0.75 in run.loss_probability() and run.mean_orbit().upper == 0


@pytest.mark.parametrize(("speed", "limit"), [(1, 1000), (10**6, 10**8)])
def test_in_overload_many_retrials_leave_the_server_no_rest(speed, limit):
    assert 0.5 in simulate(RetrialQueue(2, 1, speed, limit), 50_000, confidence=0.9999).loss_probability()


def test_slow_retrials_get_a_longer_run():
    queue = RetrialQueue(1, 1, 0.001, 2)
    estimate = simulate(queue, 300).loss_probability()
    assert abs(estimate.value - evaluate(queue.loss_probability("sung-chae"))) < 0.005
    assert estimate.upper - estimate.lower < 0.01


def test_the_seed_decides():
    values = [simulate(RetrialQueue(1, 1, 1, 2), 1000, seed=seed).mean_orbit() for seed in (1, 2, 3, 1)]
    assert values[0] == values[3] != values[1]


@pytest.mark.parametrize(
    ("arguments", "measure", "error", "words"),
    [
        ((1, 1, 1e-9, 2), lambda run: run.loss_probability(), PrecisionError, "so slowly"),
        ((1e30, 1, 1, 2), lambda run: run.loss_probability(), InputError, "ratios of rates"),
        ((1, 1, 1, 2), lambda run: run.loss_probability("rta"), InputError, "exact"),
        ((1, 1, 1, 2), lambda run: run.failure_probability(3), InputError, "from 1 to 2"),
        ((1e-9, 1, 1, 2), lambda run: run.failure_probability(2), InputError, "larger size"),
        ((1e-9, 1, 1, 2), lambda run: run.mean_orbit(), InputError, "larger size"),
    ],
)
def test_refusals(arguments, measure, error, words):
    with pytest.raises(error, match=words):
        measure(simulate(RetrialQueue(*arguments), 1000))
