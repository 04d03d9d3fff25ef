import numpy as np
import pytest
import sympy as sp

from symqueue import (
    Deterministic,
    Erlang,
    Exponential,
    Finite,
    GIGs,
    HyperExponential,
    PrecisionError,
    Queue,
    Uniform,
    Weibull,
    simulate,
)
from symqueue.numeric.simulation.ggs_customers import _many_server_waits


@pytest.mark.parametrize(
    "queue",
    [
        GIGs(Erlang(3, mean=0.5), HyperExponential([0.25, 0.75], [0.5, 1.5]), 3),
        GIGs(Erlang(2, mean=1), Erlang(2, mean=0.7), 1),
        GIGs(Exponential(3), Deterministic(1), 4),
        GIGs(Weibull(2, scale=0.5), Exponential(1), 3),
        GIGs(Finite({0: 0.5, 1: 0.5}), Exponential(1), 3),
        GIGs(Exponential(1), Uniform(0, 1), 1),
    ],
    ids=str,
)
def test_simulation_agrees_with_the_exact_values(queue):
    run = simulate(queue, seed=1, confidence=0.999)
    mean = run.waiting_time.mean()
    assert queue.waiting_time.mean() in mean
    assert mean.upper - mean.lower < 0.25 * mean.value
    assert queue.waiting_time.cdf(0.4) in run.waiting_time.cdf(0.4)
    assert queue.delay_probability() in run.delay_probability()


def test_the_recursion_is_kiefer_and_wolfowitzs_across_chunks():
    generator = np.random.default_rng(0)
    services, gaps = generator.uniform(0, 5, 40_000), generator.uniform(0, 2, 40_000)
    work, expected = [0.0] * 3, []
    for service, gap in zip(services, gaps, strict=True):
        work = sorted(max(left - gap, 0.0) for left in work)
        expected.append(work[0])
        work[0] += service
    assert _many_server_waits(services, gaps, 3) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("servers", [1, 3])
def test_a_server_that_comes_free_just_in_time_is_no_delay(servers):
    def delay(unit):
        service = Finite({unit * (servers - 1): 0.6, unit * (servers + 1): 0.4})
        return simulate(GIGs(Deterministic(unit), service, servers), 20_000).delay_probability()

    assert delay(1) == delay(sp.Rational(1, 10))
    assert 0 < delay(1).value < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "queue",
    [
        Queue("M/M/2/5+M", 3, 1, patience_rate=0.5),
        Queue("M/D/1/4", 1.5, 1),
        Queue("M/G/1//4", 0.4, Uniform(0, 2)),
        Queue("D/M/2/4", 2, 1),
        Queue("D/M/2", 1.2, 1),
        Queue("G/M/2/3/5", Uniform(0, 3), 1),
        Queue("G/G/2/2/4", Uniform(0, 3), Deterministic(1)),
        Queue("M/G/inf", 2, Weibull(2, scale=1)),
        Queue("M/M/2+D", 3, 1, patience_rate=1),
        Queue("M/M/2+G", 3, 1, patience_rate=Finite({0: 0.25, 0.5: 0.25, 2: 0.5})),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:simulate")  # some of these events never happen
def test_every_measure_of_a_limited_queue(queue):
    run = simulate(queue, 20_000, seed=2, confidence=0.9999, max_size=20_000)
    for name in ("delay_probability", "loss_probability", "throughput"):
        assert getattr(queue, name)() in getattr(run, name)(), name
    for name in ("number_in_system", "number_in_queue", "number_found", "waiting_time", "sojourn_time"):
        law, sample = getattr(queue, name), getattr(run, name)
        assert law.mean() in sample.mean(), name
        assert sample.mean().upper <= 1.5 * sample.mean().value
        assert law.cdf(1.25) in sample.cdf(1.25), name


@pytest.mark.filterwarnings("ignore:simulate")  # some of these events never happen
def test_one_who_leaves_just_then_makes_room():
    """Each service spans three arrivals, in a unit that no double holds."""
    run = simulate(Queue("D/D/1/2", 10, sp.Rational(10, 3)), 30_000, max_size=30_000)
    assert run.loss_probability().value == pytest.approx(2 / 3)
    assert run.waiting_time.pmf(0.3).value == 1
    assert run.utilization().value == pytest.approx(1)


def test_a_queue_that_fills_too_slowly_is_refused():
    with pytest.raises(PrecisionError, match="arrivals to fill"):
        simulate(Queue("M/M/1/1000000000", 2, 1)).loss_probability()
