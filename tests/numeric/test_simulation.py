import math
import pickle

import numpy as np
import pytest
from scipy.signal import lfilter

from symqueue import (
    MG1,
    BusyPeriod,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Finite,
    General,
    GIGs,
    ImpatientQueue,
    Lognormal,
    Lomax,
    Mixture,
    PriorityQueue,
    Sample,
    SymqueueError,
    simulate,
)
from symqueue.numeric.simulation.batches import Batches

QUEUE = MG1(0.7, Erlang(3, mean=1))


def test_intervals_cover_as_often_as_they_say_although_waits_are_correlated():
    truth = QUEUE.waiting_time.mean()
    runs = [simulate(QUEUE.waiting_time, 30_000, seed=seed, confidence=0.9).mean() for seed in range(100)]
    assert 85 <= sum(truth in estimate for estimate in runs) <= 98


def test_every_method_of_a_sample_estimates_its_namesake():
    wait, sample = QUEUE.waiting_time, simulate(QUEUE, seed=3, confidence=0.999).waiting_time
    for name, arguments in {
        "var": (),
        "moment": (2,),
        "cdf": (0,),
        "sf": (3,),
        "lst": (1,),
        "quantile": (0.9,),
    }.items():
        estimate = getattr(sample, name)(*arguments)
        assert getattr(wait, name)(*arguments) in estimate
        assert estimate.upper < 1.35 * estimate.lower


def test_a_seed_fixes_the_result():
    first, again, other = (simulate(QUEUE.waiting_time, 1000, seed=seed).mean() for seed in (5, 5, 6))
    assert first == again != other


def test_an_event_that_never_occurred_is_not_given_probability_zero():
    estimate = simulate(Exponential(1), 1000).sf(20)
    assert estimate.value == 0
    assert Exponential(1).sf(20) in estimate


def test_the_standard_error_and_skewness_of_known_processes():
    noise = np.random.default_rng(0).standard_normal((200, 6000))
    # Neighbouring parts of batches are still correlated here. The true error is 1 / ((1 - 0.97) √n).
    errors = [Batches.of(lfilter([1], [1, -0.97], row)).error for row in noise]
    assert 1 <= np.mean(errors) * 0.03 * math.sqrt(6000) < 1.2
    assert Batches.of(np.arange(6000) % 1500 == 0).skewness == pytest.approx(4**-0.5, rel=0.06)


def test_a_measure_runs_longer_where_it_must_and_the_values_stay():
    wait = MG1(0.9, Exponential(1)).waiting_time
    sample, other = simulate(wait, 50_000), simulate(wait, 50_000)
    variance = sample.var()
    assert variance.size > 50_000 and wait.var() in variance
    assert variance.upper - variance.value > variance.value - variance.lower
    assert np.array_equal(sample.values, other.values) and sample.values.size == 50_000
    assert sample.mean() == other.mean() == pickle.loads(pickle.dumps(other)).mean()  # whatever was asked before


def test_an_easy_measure_is_the_mean_of_the_values():
    sample = simulate(QUEUE.waiting_time)
    assert (sample.mean().value, sample.mean().size, sample.mean().warning) == (sample.values.mean(), 200_000, "")
    assert Sample(sample.values, 0.99).mean() == sample.mean()


def test_a_models_own_measure_runs_longer_too():
    queue = ImpatientQueue(0.5, Exponential(1), 10)
    loss = simulate(queue, 5000).loss_probability()
    assert loss.size > 5000 and queue.loss_probability() in loss


def test_the_limit_is_kept_and_reported_at_the_users_line():
    with pytest.warns(RuntimeWarning, match="limit of 5000 observations.*memory") as caught:
        estimate = simulate(MG1(0.999, Exponential(1)).waiting_time, 1000, max_size=5000).mean()
    assert estimate.size == 5000 and estimate.warning in repr(estimate) and caught[0].filename == __file__


@pytest.mark.parametrize(
    ("law", "measure", "words"),
    [
        (Lomax(2), lambda law: law.mean(), "no finite variance, as moment 2"),
        (Lomax(4), lambda law: law.var(), "no finite variance, as moment 4"),
        (MG1(0.5, Lomax(4)).waiting_time, lambda law: law.mean(), "no finite variance, as moment 4"),
        (BusyPeriod(0.5, Lomax(2)), lambda law: law.mean(), "no finite variance, as moment 2"),
        (Exponential(1), lambda law: law.lst(-0.75), "finite variance"),
        (MG1(0.1, Lognormal(0, 1.5)).waiting_time, lambda law: law.var(), "shows only in"),
        (Finite({1: "0.999999999", 10**12: "0.000000001"}), lambda law: law.mean(), "shows only in"),
        (MG1(1e-9, Exponential(1)).waiting_time, lambda law: law.mean(), "never varied"),
    ],
)
def test_what_no_run_can_bound_has_no_upper_limit(law, measure, words):
    with pytest.warns(RuntimeWarning, match=words):
        estimate = measure(simulate(law, 2000))
    assert estimate.upper == math.inf and measure(law) in estimate


@pytest.mark.filterwarnings("error")
def test_a_heavy_tail_that_does_no_harm_is_not_reported():
    assert simulate(Lomax(0.5), 2000).quantile(0.5).upper < 4
    assert simulate(GIGs(Lomax(1.5), Exponential(2)).waiting_time, 20_000).mean().upper < math.inf
    assert simulate(GIGs(Exponential(3), Lomax(3.5, 2.5), 6).waiting_time, 10_000).mean().upper < math.inf


@pytest.mark.filterwarnings("ignore:simulate")
def test_values_may_be_negative():
    sample = Sample(np.random.default_rng(0).normal(-1, 1, 5000), 0.99)
    assert -1 in sample.mean() and -1 in sample.quantile(0.5) and sample.quantile(1e-5).lower == -math.inf


def test_a_part_of_a_model_is_simulated_as_if_it_were_given():
    queue = PriorityQueue([0.2, 0.3], [Exponential(1), Exponential(1)])
    part, alone = simulate(queue, 2000).of_class(2), simulate(queue.of_class(2), 2000)
    assert part.waiting_time.mean() == alone.waiting_time.mean()


@pytest.mark.filterwarnings("error")
def test_what_cannot_vary_is_exact():
    for estimate in (simulate(Deterministic(1), 300).mean(), simulate(Exponential(1), 300).lst(0)):
        assert estimate.lower == estimate.upper == 1


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: simulate(QUEUE.waiting_time.mean()), "a model or a random quantity"),
        (lambda: simulate(General("S")), "concrete"),
        (lambda: simulate(QUEUE, 10**12), "size must be"),
        (lambda: simulate(QUEUE, 1000, max_size=999), "max_size must be"),
        (lambda: simulate(Exponential(1), 1000).moment(900), "too large"),
        (lambda: simulate(QUEUE, confidence=1), "confidence"),
        (lambda: simulate(QUEUE).decay_rate(), "nothing that a simulation observes"),
        (lambda: simulate(QUEUE.overshoot(300), 1000), "too rarely"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(SymqueueError, match=message):
        attempt()


@pytest.mark.filterwarnings("ignore:simulate")
@pytest.mark.parametrize(
    "law",
    [
        Empirical([1] * 5000 + [2] * 4999 + [5000]),
        Empirical([999] * 5000 + [1001] * 4999 + [0]),
        Finite({1: 0.5, 2: 0.4999, 5000: 0.0001}),
        Mixture([0.9999, 0.0001], [Exponential(1), Erlang(9, mean=5000)]),
    ],
    ids=["a long value", "a short value", "an atom", "a component"],
)
def test_an_outlier_that_a_run_may_lack_is_waited_for_or_reported(law):
    short = simulate(law, size=4000, max_size=16_000).mean()
    assert short.upper == math.inf and "shows only in about 6e+04 observations" in short.warning
    runs = [simulate(law, size=4000, max_size=200_000, seed=seed).mean() for seed in range(10)]
    assert all(run.size == 200_000 and law.mean() in run and run.upper < math.inf for run in runs)


def test_measured_values_without_an_outlier_need_no_longer_run():
    estimate = simulate(Empirical([n * n % 1999 for n in range(2000)]), size=4000).mean()
    assert (estimate.size, estimate.warning) == (4000, "")
