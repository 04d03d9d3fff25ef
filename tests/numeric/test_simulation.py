import pytest

from symqueue import MG1, Erlang, Exponential, General, SymqueueError, simulate

QUEUE = MG1(0.7, Erlang(3, mean=1))


def test_intervals_cover_as_often_as_they_say_although_waits_are_correlated():
    truth = QUEUE.waiting_time.mean()
    runs = [simulate(QUEUE.waiting_time, 30_000, seed=seed, confidence=0.9).mean() for seed in range(100)]
    assert 80 <= sum(truth in estimate for estimate in runs) <= 97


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


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: simulate(QUEUE.waiting_time.mean()), "a model or a random quantity"),
        (lambda: simulate(General("S")), "concrete"),
        (lambda: simulate(QUEUE, 10**12), "size must be"),
        (lambda: simulate(QUEUE, confidence=1), "confidence"),
        (lambda: simulate(QUEUE).decay_rate(), "nothing that a simulation observes"),
        (lambda: simulate(QUEUE.overshoot(300), 1000), "too rarely"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(SymqueueError, match=message):
        attempt()
