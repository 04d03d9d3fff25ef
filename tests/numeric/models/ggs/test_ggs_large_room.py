"""Tiny losses in a large room, where Chernoff's bound stands in for the far tails of the arrivals in a service."""

import mpmath
import pytest
from sympy import Rational as R

from symqueue import Queue, Uniform, evaluate

ARRIVALS = {
    "D": lambda rate, k: mpmath.exp(-rate) * rate**k / mpmath.factorial(k),
    "E2": lambda rate, k: (k + 1) * (2 / (2 + rate)) ** 2 * (rate / (2 + rate)) ** k,
}


@pytest.mark.parametrize("rate", [R(1, 2), R(1), R(3)])
@pytest.mark.parametrize("law", ARRIVALS)
def test_against_the_chain_at_departures(assert_digits, law, rate):
    room, chance = 270, ARRIVALS[law]
    with mpmath.workdps(400):
        load = mpmath.mpf(rate.p) / rate.q
        arrivals, left = [chance(load, k) for k in range(room)], [mpmath.mpf(1)]
        for n in range(room - 1):
            left.append((left[n] - arrivals[n] - mpmath.fdot(left[1:], arrivals[n:0:-1])) / arrivals[0])
        loss = 1 - 1 / (1 / sum(left) + load)
    assert_digits(evaluate(Queue(f"M/{law}/1/{room}", rate, 1).loss_probability(), 30), loss, 30)


def test_a_loss_of_thousands_of_places_falls_by_the_decay_rate(assert_digits):
    smaller, larger = (Queue(f"M/G/1/{room}", R(1, 2), Uniform(0, 2)).loss_probability() for room in (2999, 3000))
    expected = 1 + 2 * Queue("M/G/1", R(1, 2), Uniform(0, 2)).decay_rate()
    assert_digits(evaluate(smaller / larger, 25), evaluate(expected, 25), 20)
