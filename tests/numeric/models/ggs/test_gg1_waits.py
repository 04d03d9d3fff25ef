"""GI/G/1, GI/D/s and D/PH/s: roots against Pollaczek's integral, and each against Spitzer's series or Lindley's."""

from math import comb, factorial

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from symqueue import (
    Deterministic,
    Erlang,
    Exponential,
    Finite,
    Gamma,
    Geometric,
    GIGs,
    HyperExponential,
    IndependentSum,
    InputError,
    Lognormal,
    Lomax,
    Mixture,
    NoMethodError,
    PhaseType,
    Poisson,
    PrecisionError,
    Uniform,
    Weibull,
    enclose,
    evaluate,
    parse,
    simulate,
)
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.evaluator.program import real_of, value_of
from symqueue.numeric.evaluator.refine import refine
from symqueue.numeric.models.ggs.phases import constant_gaps
from symqueue.numeric.models.ggs.walk import constant_service_law, contour, random_walk

R = sp.Rational
THREE_VALUES = Finite({R(1, 2): R(1, 2), 1: R(1, 4), 2: R(1, 4)})


def agree(measure, ball, bits=90):
    """Both are enclosures, so they must overlap; and both must be narrow for that to mean something."""
    own = arb(refine(lambda: real_of(measure), bits, must_prove=True).value)
    assert own.overlaps(ball)
    assert ball.rel_accuracy_bits() >= bits


def close(measure, value, digits):
    with mpmath.workdps(digits + 10):
        assert abs(enclose(measure, digits + 1).midpoint / mpmath.mpf(value) - 1) < mpmath.mpf(10) ** -digits


def agrees_with_the_contour(queue, bits=90):
    with working(bits + 56):
        mean, delay = random_walk._moment(queue, fmpq(1)), random_walk._delay_probability(queue)
    agree(queue.waiting_time.mean(), mean, bits)
    agree(queue.delay_probability(), delay, bits)


@pytest.mark.parametrize(
    ("queue", "digits", "mean"),
    [
        ("Deterministic(1.25), Erlang(2, mean=1)", 30, "0.756830550933980388397322552663129"),
        ("Erlang(2, mean=1.25), Deterministic(1)", 30, "0.903283879416674951865513989646399"),
        ("Gamma(0.5, mean=2), Gamma(0.5, mean=1)", 25, "2.313061326059179680991250421"),
        ("Uniform(0, 2), Uniform(0, 1)", 20, "0.14905271918876202326447"),
        ("Erlang(3, mean=1/2.4), Deterministic(1), servers=3", 30, "0.128248960519402837389387097552036"),
        ("Deterministic(0.625), Erlang(2, mean=1), servers=2", 9, "0.318004945392"),
    ],
)
def test_mean_waits_that_were_computed_apart_from_this_code(queue, digits, mean):
    close(parse(f"GIGs({queue}).waiting_time.mean()"), mean, digits)


@pytest.mark.parametrize(
    "queue",
    [
        GIGs(Deterministic(R(1000, 999)), Erlang(20, mean=1)),
        GIGs(Deterministic(30), Erlang(3, mean=1)),
        GIGs(HyperExponential([R(2, 5), R(3, 5)], [R(1, 2), 3]), Deterministic(R(12, 5)), 3),
        GIGs(Erlang(3, mean=100), Uniform(0, 2)),
        GIGs(Erlang(2, mean=R(5, 4)), Mixture([R(1, 4), R(3, 4)], [Deterministic(0), Gamma(R(5, 2), mean=1)])),
        GIGs(Gamma(R(1, 2), mean=R(2, 3)), Deterministic(1), 2),
        GIGs(THREE_VALUES, PhaseType([1, 0, 0], [[-9, 9, 0], [0, -9, 9], [4, 0, -9]])),
        # Three equal irrational rates, which no algebra removes, leave a double root.
        GIGs(Deterministic(1), HyperExponential([R(1, 4)] * 4, [sp.sqrt(2)] * 3 + [5])),
    ],
    ids=str,
)
def test_roots_and_the_contour_integral_agree(queue):
    agrees_with_the_contour(queue)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(2, 5), st.integers(1, 40), st.sampled_from([1, 300, 800, 999]), st.booleans(), st.integers(0, 2))
def test_roots_and_the_contour_integral_agree_at_any_load(stages, spread, load, has_phase_service, kind):
    phases = Mixture([R(1, 3), R(2, 3)], [Erlang(stages, mean=R(1, spread)), Exponential(1)])
    mean = phases.mean() * R(load, 1000) ** (-1 if has_phase_service else 1)
    other = [Deterministic(mean), Uniform(0, 2 * mean), Gamma(R(7, 10), mean=mean)][kind]
    agrees_with_the_contour(GIGs(other, phases) if has_phase_service else GIGs(phases, other), bits=30)


@pytest.mark.slow
def test_the_whole_law_by_roots_and_by_the_contour_integral():
    queue = GIGs(Deterministic(R(5, 4)), Erlang(2, mean=1))
    wait = queue.waiting_time
    with working(96):
        agree(wait.moment(4), random_walk._moment(queue, fmpq(4)), 40)
        for theta in (R(3), R(-7, 10)):
            agree(wait.lst(theta), random_walk._transform(queue, real_of(theta), fmpq(0)), 40)
        assert random_walk._transform(queue, acb(0, 2), fmpq(0)).overlaps(value_of(wait.lst(2 * sp.I)))
        agree(wait.cdf(2), random_walk._cdf(False, queue, fmpq(2)), 40)
        agree(wait.pdf(2), random_walk._pdf(False, queue, fmpq(2), fmpq(0)), 40)
        agree(queue.sojourn_time.cdf(2), random_walk._cdf(True, queue, fmpq(2)), 40)


@pytest.mark.parametrize(("gap", "has_light_arrivals"), [(R(7, 5), True), (R(8, 5), False)])
def test_the_contours_for_heavy_tails_hold_for_light_ones_too(gap, has_light_arrivals, monkeypatch):
    queue = GIGs(Erlang(2, mean=gap), Gamma(R(5, 2), mean=1))
    monkeypatch.setattr(contour, "has_light_tail", lambda law: has_light_arrivals and law == queue.interarrival)
    agrees_with_the_contour(queue)
    with working(146):
        agree(queue.waiting_time.moment(3), random_walk._moment(queue, fmpq(3)))
        agree(queue.waiting_time.lst(2), random_walk._transform(queue, fmpq(2), fmpq(0)))


@pytest.mark.slow
@pytest.mark.parametrize("queue", [GIGs(Erlang(2, mean=2), Lomax(R(5, 2), 1)), GIGs(Weibull(2, 2), Erlang(2, mean=1))])
def test_roots_and_the_contour_integral_agree_where_a_transform_takes_quadrature(queue):
    agrees_with_the_contour(queue, bits=24)


@pytest.mark.slow
def test_constant_gaps_and_uniform_service_by_spitzers_series():
    """The sum of n uniform times has Irwin and Hall's law. The terms fall below 1e-26 by the 40th."""
    gap = R(9, 10)

    def excess(n, power):
        x = n * (1 - gap)  # by symmetry, the upper tail is a lower one
        return sum((-1) ** j * comb(n, j) * (x - j) ** (n + power) for j in range(int(x) + 1)) / factorial(n + power)

    queue = GIGs(Deterministic(gap), Uniform(0, 1))
    mean, log_idle = (sum(excess(n, power) / n for n in range(1, 46)) for power in (1, 0))
    close(queue.waiting_time.mean() / mean, 1, 20)
    close(queue.delay_probability() / (1 - sp.exp(-log_idle)), 1, 20)


def test_gamma_gaps_and_constant_service_by_spitzers_series():
    with mpmath.workdps(35):
        shape, scale = mpmath.mpf(5) / 2, mpmath.mpf(2)

        def below(a, n):
            return mpmath.gammainc(a, 0, n / scale, regularized=True)

        mean = mpmath.fsum(below(n * shape, n) - shape * scale * below(n * shape + 1, n) for n in range(1, 36))
    close(GIGs(Gamma(R(5, 2), 2), Deterministic(1)).waiting_time.mean(), mean, 25)


def lindley(steps, lowest, size=400):
    """The stationary law of max(W + X, 0), where X = lowest + j has the probability steps[j]."""
    masses = np.eye(1, size)[0]
    for _ in range(1500):
        moved = np.convolve(masses, steps)
        masses = np.concatenate([[moved[: 1 - lowest].sum()], moved[1 - lowest : size - lowest]])
    return masses


def test_finite_laws_by_lindleys_recursion():
    queue = GIGs(Finite({1: R(1, 2), 2: R(1, 2)}), THREE_VALUES)
    masses, wait = lindley(np.convolve([0.5, 0.25, 0, 0.25], [0.5, 0, 0.5]), -3), queue.waiting_time
    times = np.arange(len(masses)) / 2
    close(wait.moment(2), masses @ times**2, 11)
    close(queue.delay_probability(), 1 - masses[0], 11)
    close(wait.pmf(R(3, 2)), masses[3], 11)
    close(wait.sf(R(9, 4)), masses[5:].sum(), 11)
    close(wait.lst(1), masses @ np.exp(-times), 11)
    close(queue.sojourn_time.cdf(1), 0.75 * masses[0] + 0.5 * masses[1], 11)
    close(wait.quantile(R(19, 20)), times[np.searchsorted(masses.cumsum(), 0.95)], 11)
    assert evaluate(wait.pmf(R(1, 3))) == 0


def test_geometric_gaps_give_the_slotted_pollaczek_khinchine_formula():
    service = Poisson(3)
    close(GIGs(Geometric(R(1, 4)), service).waiting_time.mean() / (service.factorial_moment(2) / 2), 1, 30)


def test_laws_that_barely_overlap_give_the_first_term_of_spitzers_series():
    overlap = R(1, 10**6)
    close(GIGs(Uniform(1, 2), Uniform(0, 1 + overlap)).waiting_time.mean() * 6 * (1 + overlap) / overlap**3, 1, 9)


def test_a_shift_of_both_laws_changes_nothing():
    shifted = GIGs(*(IndependentSum(Deterministic(sp.sqrt(2)), Exponential(rate)) for rate in (1, 2)))
    close(shifted.waiting_time.mean(), 0.5, 30)


def test_erlang_gaps_in_disguise_give_the_wait_of_more_servers():
    plain, disguised = Erlang(2, 7), PhaseType([1, 0, 0], [[-7, 3, 4], [0, -7, 0], [0, 0, -7]])
    first, second = (GIGs(law, Deterministic(1), 4) for law in (plain, disguised))
    for measure in ("mean()", "moment(3)", "sf(1.5)", "pdf(0.5)", "lst(2)", "cdf(0)"):
        close(parse(f"{first}.waiting_time.{measure} / {second}.waiting_time.{measure}"), 1, 25)
    close(first.decay_rate() / second.decay_rate(), 1, 25)


@pytest.mark.parametrize("gap", [R(1001, 1000), R(3, 2), R(40)])
def test_the_chain_of_one_server_agrees_with_the_roots(gap):
    queue = GIGs(Finite({gap / 2: R(1, 2), 3 * gap / 2: R(1, 2)}), Erlang(3, mean=1))
    with working(260):
        row, chain = constant_gaps._representation(constant_gaps._Wait(queue))
        agree(queue.delay_probability(), sum(row))
        agree(queue.waiting_time.mean(), sum(chain.resolvent(row, fmpq(0))))


def test_far_out_the_transform_takes_over_from_franxs_formula():
    queue = GIGs(Erlang(2, mean=R(1000, 999)), Deterministic(1))
    with working(160):
        below, density = (constant_service_law._in_period(queue, fmpq(1025, 2), 513, order) for order in (0, 1))
        agree(queue.sojourn_time.cdf(R(1027, 2)), below)
        agree(queue.waiting_time.pdf(R(1025, 2)), density)


def test_the_chain_of_exponential_servers_agrees_with_takacs():
    queue = GIGs(Deterministic(R(1, 3)), HyperExponential([R(1, 2), R(1, 2)], [1, 1]), 4)
    with working(160):
        row, chain = constant_gaps._representation(constant_gaps._Wait(queue))
        agree(GIGs(queue.interarrival, Exponential(1), 4).waiting_time.mean(), sum(chain.resolvent(row, fmpq(0))))


@pytest.mark.slow
@pytest.mark.parametrize(
    "queue", [GIGs(Uniform(0, 1), Deterministic(1), 3), GIGs(Deterministic(R(1, 2)), Erlang(2, mean=1), 3)], ids=str
)
def test_many_servers_by_simulation(queue):
    run = simulate(queue, size=100_000, seed=1)
    assert queue.waiting_time.mean() in run.waiting_time.mean()
    assert queue.delay_probability() in run.delay_probability()


@pytest.mark.parametrize(
    "queue",
    [
        GIGs(Uniform(0, 3), Erlang(2, mean=1)),
        GIGs(Erlang(2, mean=2), Uniform(0, 3)),
        GIGs(Deterministic(1), Erlang(2, mean=1), 2),
    ],
    ids=str,
)
def test_the_tail_falls_at_the_decay_rate(queue):
    wait = queue.waiting_time
    close(sp.log(wait.sf(400) / wait.sf(401)) / queue.decay_rate(), 1, 12)


def test_a_heavy_tail_gives_infinite_moments_and_no_decay_rate():
    for gaps in (Erlang(2, mean=2), Deterministic(2)):
        queue = GIGs(gaps, Lomax(R(5, 2), 1))
        assert queue.waiting_time.moment(2) is sp.oo
        with pytest.raises(InputError, match="too heavy"):
            evaluate(queue.decay_rate())
        with pytest.raises(InputError, match="not known to converge"):
            queue.waiting_time.lst(R(-1, 10))


def test_nobody_waits_where_no_service_outlasts_a_gap():
    assert GIGs(Uniform(1, 2), Uniform(0, 1)).waiting_time.mean() == 0
    assert GIGs(Uniform(1, 2), Deterministic(3), 3).delay_probability() == 0


@pytest.mark.parametrize(
    ("measure", "error", "reason"),
    [
        (GIGs(Uniform(0, 2), Uniform(0, 1)).waiting_time.pdf(1), NoMethodError, "ask for cdf or sf"),
        (GIGs(Lomax(R(7, 2), 5), Lomax(R(7, 2), 1)).waiting_time.mean(), PrecisionError, "ask for at most 3,"),
        (GIGs(Lomax(R(7, 2), 5), Lomax(R(7, 2), 1)).waiting_time.cdf(1), PrecisionError, "too few digits; simulate"),
        (GIGs(Deterministic(sp.sqrt(2)), THREE_VALUES).waiting_time.mean(), NoMethodError, "one unit"),
        (GIGs(Deterministic(R(130001, 100000)), THREE_VALUES).waiting_time.mean(), PrecisionError, "too fine"),
        (GIGs(Lognormal(1, 1), Lomax(R(5, 2), 1)).waiting_time.mean(), NoMethodError, "too few finite moments"),
        (GIGs(Deterministic(1), Erlang(4, mean=1), 20).waiting_time.mean(), PrecisionError, "10626 states"),
    ],
)
def test_what_cannot_be_proved_is_refused_with_its_reason(measure, error, reason):
    with pytest.raises(error, match=reason):
        evaluate(measure)
