"""M/M/s, GI/M/s and M/D/s."""

import mpmath
import pytest
import sympy as sp
from flint import fmpq
from hypothesis import example, given
from hypothesis import strategies as st

from symqueue import (
    MG1,
    Deterministic,
    Erlang,
    Exponential,
    Finite,
    Gamma,
    GIGs,
    HyperExponential,
    Lognormal,
    NoMethodError,
    PrecisionError,
    Uniform,
    enclose,
    evaluate,
)
from symqueue.derivations.papers.kimura.truncated import simple_queue_length
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.models.ggs.walk import constant_service
from symqueue.symbolic.models.ggs.measures import DelayProbability
from tests.numeric.models.ggs.oracles import constant_service_queue, named_servers

R = sp.Rational
loads = st.sampled_from([R(1, 1000), R(1, 10), R(1, 2), R(9, 10), 1 - R(1, 10**6), 1 - R(1, 10**25), 1 / sp.sqrt(2)])


def erlang_c_by_recursion(servers, offered):
    with mpmath.workdps(60):
        blocking = mpmath.mpf(1)
        for j in range(1, servers + 1):
            blocking = offered * blocking / (j + offered * blocking)
        return servers * blocking / (servers - offered * (1 - blocking))


@pytest.mark.parametrize(("servers", "offered"), [(2, 1), (8, 7), (500, 450), (500, 1), (5000, 4900)])
def test_mms_in_closed_form_and_by_the_solver(assert_digits, servers, offered):
    """At a whole offered load, one of Takács' terms is 0/0."""
    queue, expected = GIGs(Exponential(offered), Exponential(1), servers), erlang_c_by_recursion(servers, offered)
    assert_digits(enclose(queue.delay_probability(), 40).midpoint, expected, 40)
    assert_digits(enclose(DelayProbability.held(queue), 40).midpoint, expected, 40)


@pytest.mark.parametrize("servers", [1, 2, 4])
@pytest.mark.parametrize("load", [R(1, 1000), R(3, 4), 1 - R(1, 10**6)])
def test_gims_against_the_chain(assert_digits, servers, load):
    gap = 1 / (servers * load)
    for arrival in (Erlang(3, mean=gap), HyperExponential([R(1, 4), R(3, 4)], [1 / (2 * gap), 3 / (2 * gap)])):
        mean, delay, _ = named_servers(arrival, Exponential(1), servers, 400)
        queue = GIGs(arrival, Exponential(1), servers)
        assert_digits(enclose(queue.waiting_time.mean()).midpoint, mean, 30)
        assert_digits(enclose(queue.delay_probability()).midpoint, delay, 30)


def test_gims_whose_decay_rate_is_a_multiple_of_the_service_rate(assert_digits):
    queue = GIGs(Erlang(3, rate=1 / (sp.cbrt(R(3, 2)) - 1)), Exponential(1), 3)
    assert_digits(evaluate(queue.decay_rate()), 1, 30)
    assert_digits(evaluate(queue.waiting_time.mean()), named_servers(*queue.args[:2], 3)[0], 30)


@pytest.mark.parametrize(
    ("arrival", "transform"),
    [
        (Erlang(200, mean=R(10, 9)), lambda x: (1 + x / 180) ** -200),
        (Gamma(R(1, 2), mean=2), lambda x: (1 + 4 * x) ** -0.5),
        (Uniform(0, 3), lambda x: -mpmath.expm1(-3 * x) / (3 * x)),
        (Finite({0: R(1, 2), 3: R(1, 2)}), lambda x: (1 + mpmath.exp(-3 * x)) / 2),
        (Lognormal(0, 1), lambda x: mpmath.quad(lambda z: mpmath.npdf(z) / mpmath.exp(x * mpmath.exp(z)), [-12, 0, 7])),
    ],
)
def test_gim1_for_any_transform(assert_digits, arrival, transform):
    with mpmath.workdps(25):
        sigma = mpmath.findroot(lambda z: transform(1 - z) - z, (0.3, 0.9), solver="anderson")
        expected = sigma / (1 - sigma)
    assert_digits(evaluate(GIGs(arrival, Exponential(1)).waiting_time.mean(), 20), expected, 20)


@pytest.mark.parametrize("servers", [1, 2, 7])
def test_constant_laws_against_truncated_chains(assert_digits, servers):
    rate = R(7, 10) * servers
    queues = {"DM": (Deterministic(1 / rate), Exponential(1)), "MD": (Exponential(rate), Deterministic(1))}
    for system, laws in queues.items():
        length = evaluate(rate * GIGs(*laws, servers).waiting_time.mean())
        assert_digits(length, simple_queue_length(system, servers, 0.7), 10)


@given(st.integers(5, 40), st.sampled_from([fmpq(1, 100), fmpq(1, 5), fmpq(2, 5)]))
@example(3000, fmpq(4, 5))
def test_the_two_methods_for_mds_agree(servers, load):
    with working(400):
        for measure in ("queue_length", "delay"):
            by_roots, by_series = (getattr(constant_service, f"{measure}_by_{way}") for way in ("roots", "series"))
            first, second = by_roots(servers, load), by_series(servers, load)
            assert first.overlaps(second)
            assert min(first.rel_accuracy_bits(), second.rel_accuracy_bits()) > 150


@pytest.mark.parametrize("servers", [2, 3])
def test_the_law_of_the_wait_in_mds(assert_digits, servers):
    wait = GIGs(Exponential(R(servers, 2)), Deterministic(1), servers).waiting_time
    with mpmath.workdps(45):
        rate = mpmath.mpf(servers) / 2
        waiting = constant_service_queue(servers, rate, 80)
        pairs = mpmath.fsum(n * (n - 1) * p for n, p in enumerate(waiting))
        assert_digits(evaluate(wait.moment(2)), pairs / rate**2, 30)
        assert_digits(evaluate(wait.lst(R(1, 2))), mpmath.polyval(waiting[::-1], 1 - 1 / (2 * rate)), 30)
        # A customer waits at most k service times if fewer than ks others are waiting.
        assert_digits(evaluate(wait.cdf(2)), mpmath.fsum(waiting[: 2 * servers]), 30)
        step = R(1, 10**20)
        slope = (wait.cdf(R(3, 2) + step) - wait.cdf(R(3, 2) - step)) / (2 * step)
        assert_digits(evaluate(wait.pdf(R(3, 2))), evaluate(slope), 30)
    assert_digits(evaluate(wait.cdf(R(1, 10**40))), evaluate(wait.cdf(0)), 30)
    area = mpmath.quad(lambda x: evaluate(wait.sf(x), 15), range(15), method="gauss-legendre", maxdegree=3)
    assert_digits(area, evaluate(wait.mean()), 12)


def test_the_decay_rate_of_mds_is_that_of_md1_with_a_faster_server(assert_digits):
    fast = MG1(3, Deterministic(R(1, 4))).decay_rate()
    assert_digits(evaluate(GIGs(Exponential(3), Deterministic(1), 4).decay_rate()), evaluate(fast), 29)


def test_a_far_point_of_the_law_of_mds_with_many_servers_is_refused():
    with pytest.raises(PrecisionError, match="16016 terms"):
        evaluate(GIGs(Exponential(14), Deterministic(1), 16).waiting_time.sf(1000))


@given(st.sampled_from(["DM", "MD", "MM"]), st.integers(1, 70), loads, st.integers(1, 60))
def test_enclosures_hold_the_value_on_any_time_scale(system, servers, load, digits):
    def queue(unit):
        laws = {"D": Deterministic, "M": lambda mean: Exponential(mean=mean)}
        return GIGs(laws[system[0]](unit / (servers * load)), laws[system[1]](unit), servers)

    first, second = queue(sp.S.One), queue(R(7, 3))
    for own, other in (
        (first.waiting_time.mean(), second.waiting_time.mean() * R(3, 7)),
        (first.delay_probability(), second.delay_probability()),
    ):
        interval, finer = enclose(own, digits), enclose(other, 2 * digits + 20)
        assert interval.lower <= finer.upper and finer.lower <= interval.upper
        assert interval.width < interval.lower * mpmath.mpf(10) ** -digits


@pytest.mark.parametrize("measure", ["mean()", "cdf(1)", "sf(1)", "pdf(1)", "lst(1)", "quantile(0.5)", "cdf(0)"])
def test_a_queue_with_no_exact_method_says_what_to_use(measure):
    name, argument = measure.rstrip(")").split("(")
    wait = GIGs(Uniform(0, 1), Erlang(2, mean=1), 3).waiting_time
    with pytest.raises(NoMethodError, match=r"no exact method .* approximate_wait\(\) or simulate"):
        evaluate(getattr(wait, name)(*([R(argument)] if argument else [])))


@pytest.mark.parametrize(("servers", "k"), [(2, 1), (3, 2)])
def test_mds_at_a_multiple_of_an_irrational_service_time(servers, k, assert_digits):
    unit = sp.sqrt(2)
    wait, scaled = (GIGs(Exponential(1 / d), Deterministic(d), servers).waiting_time for d in (sp.S.One, unit))
    assert_digits(evaluate(scaled.sf(k * unit)), evaluate(wait.sf(k), 40), 30)
    assert_digits(evaluate(unit * scaled.pdf(k * unit)), evaluate(wait.pdf(k), 40), 30)
