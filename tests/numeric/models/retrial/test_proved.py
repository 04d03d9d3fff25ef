"""One server without the chain: K = 1, K = oo, and both approximations."""

from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

from symqueue import PrecisionError, RetrialQueue, enclose, evaluate, lambdify
from symqueue.numeric.evaluator.kummer import kummer
from symqueue.symbolic.models.retrial.measures import Blocked

rates = st.builds(lambda m, e: m * Fraction(10) ** e, st.integers(1, 9), st.integers(-6, 6))


def test_reference_value(assert_digits):
    busy = RetrialQueue(1, 1, 1, max_retrials=1).busy_probability()
    assert_digits(evaluate(busy, 50), "0.58197670686932642438500200510901155854686930107539614", 50)


@given(rates, st.sampled_from([Fraction(1, 30), Fraction(2, 7), 1, 9, 10**9]), st.integers(5, 60))
def test_one_retrial_by_the_closed_form_and_by_the_sum(assert_digits, load, ratio, digits):
    queue = RetrialQueue(load, 1, load * ratio, 1)
    for attempts in (1, 2):
        closed = enclose(queue.blocking_probability(attempts), digits)
        summed = evaluate(Blocked.held(queue, sp.Integer(attempts)), digits + 40)
        assert_digits(closed.lower, summed, digits)
        assert_digits(closed.upper, summed, digits)


@pytest.mark.parametrize(("a", "b", "w"), [(1, 3, 1), (1.5, 0.25, 700), (3001, 3002.5, 3000), (7, 1e9, 2)])
def test_kummer_against_mpmath(a, b, w):
    with mpmath.workdps(80), ctx.workprec(150):
        ball = kummer(arb(a), arb(b), arb(w))
        assert ball.overlaps(arb(str(mpmath.hyp1f1(a, b, w, maxterms=10**5)))) and ball.rel_accuracy_bits() > 100


def test_one_retrial_with_a_million_in_orbit():
    queue = RetrialQueue(10**6, 1, 1, 1)
    # In overload almost all retry once, so attempts come at the rate 2λ, and the idle share is about 1/(2λ).
    assert abs(evaluate((1 - queue.busy_probability()) * 2 * 10**6, 8) - 1) < 1e-5
    with pytest.raises(PrecisionError, match="past the limit"):
        evaluate(RetrialQueue(1, 1, 1e-30, 1).busy_probability())


@given(rates, rates, st.sampled_from([2, 3, 17, 5000, 10**12]), st.sampled_from(["sung-chae", "rta"]))
def test_the_enclosure_of_a_root_is_narrow_and_holds_a_change_of_sign(load, speed, limit, method):
    ends = enclose(RetrialQueue(load, 1, speed, limit).failure_probability(1, method), 40)
    with mpmath.workdps(150):
        lam, own = mpmath.mpmathify(load), mpmath.mpmathify(speed if method == "sung-chae" else 0)
        low, high = (lam * x ** (limit + 1) + (1 + own) * x - lam - own for x in (ends.lower, ends.upper))
        assert low <= 1e-140 and high >= -1e-140 and ends.upper / ends.lower - 1 < 2e-40


@pytest.mark.parametrize("method", ["sung-chae", "rta"])
def test_thousands_of_retrials_are_as_good_as_endless(method, assert_digits):
    many, endless = RetrialQueue(0.5, 1, 2, 5000), RetrialQueue(0.5, 1, 2, sp.oo)
    assert_digits(evaluate(many.mean_orbit(method)), evaluate(endless.mean_orbit(method), 40), 30)
    leading = endless.load * endless.failure_probability(1, method) ** 5000
    assert_digits(enclose(many.loss_probability(method)).lower, evaluate(leading, 40), 30)


def test_endless_retrials_add_up_to_the_known_mean(assert_digits):
    queue = RetrialQueue(0.1, 1, 0.05, sp.oo)
    total = sp.Add(*(queue.blocking_probability(attempts) for attempts in range(1, 41)))
    assert_digits(enclose(total, 20).lower, evaluate(queue.mean_retrials()), 20)


def test_endless_retrials_are_the_limit_of_the_chain(assert_digits):
    # Here one customer in 1e14 would make a seventh retrial.
    limited, endless = (RetrialQueue(0.001, 1, 0.01, limit).failure_probability(2) for limit in (6, sp.oo))
    assert_digits(evaluate(limited, 10), evaluate(endless), 9)


def test_endless_retrials_that_are_very_rare_and_very_slow(assert_digits):
    # The others in orbit are too slow to matter, so a retrial finds the server as an arrival does.
    assert_digits(evaluate(RetrialQueue(1e-70, 1, 1e-140, sp.oo).failure_probability(2)), "1e-70", 30)


def test_endless_retrials_near_saturation_are_refused():
    with pytest.raises(PrecisionError, match="simulate"):
        evaluate(RetrialQueue(1 - 1e-9, 1, 1, sp.oo).failure_probability(1))


def test_rates_that_come_late_may_make_kummers_argument_large(assert_digits):
    rate = sp.Symbol("rate")
    late = lambdify(rate, RetrialQueue(rate, 1, 1, 1).loss_probability())(10**5)
    assert_digits(late, evaluate(RetrialQueue(10**5, 1, 1, 1).loss_probability(), 35), 30)
