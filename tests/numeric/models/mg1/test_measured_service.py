import re
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from symqueue import MG1, Empirical, Finite, ImpatientQueue, PrecisionError, enclose, evaluate, simulate
from symqueue.numeric.evaluator.precision import working
from symqueue.numeric.models.mg1.lattice import Atoms, OffLattice, OnLattice
from symqueue.symbolic.laws.empirical import data_of

TIMES = np.random.default_rng(1).lognormal(-0.3, 0.75, 10_000)
x = sp.Symbol("x", positive=True)


@pytest.mark.parametrize(
    ("values", "rate", "measure"),
    [
        ([1, 1.5, 0.25], 0.9, lambda queue: queue.waiting_time.cdf(3.3)),
        ([1, 1.5, 0.25], 0.2, lambda queue: queue.waiting_time.sf(40)),
        ([0, 1, 3], 0.5, lambda queue: queue.waiting_time.pdf(3)),
        ([0, 1, 3], 0.5, lambda queue: queue.waiting_time.quantile(0.9)),
        ([1, 2], 0.5, lambda queue: queue.waiting_time.quantile(0.25 + 1e-12)),
        ([1, 2], 3, lambda queue: queue.renewal(x).diff(x, 3).subs(x, sp.pi)),
        ([1, 2], sp.sqrt(2), lambda queue: queue.renewal(20)),
        ([1, 1.5, 0.25], 0.9, lambda queue: queue.sojourn_time.cdf(1.5)),
        ([1, 1.5, 0.25], 0.9, lambda queue: queue.sojourn_time.sf(4.1)),
        ([1, 1.5, 0.25], 0.5, lambda queue: queue.sojourn_time.quantile(0.9)),
        ([1, 1.5, 0.25], 0.1, lambda queue: queue.sojourn_time.quantile(0.5)),
        ([1, 1.5, 0.25], 0.1, lambda queue: queue.sojourn_time.quantile(0.1)),
        ([1, 2], 0.5, lambda queue: queue.waiting_time.cdf(10**9)),
        ([5, 7], 0.1, lambda queue: queue.renewal(1)),
    ],
)
def test_the_lattice_agrees_with_the_inversion(values, rate, measure, assert_digits):
    finite = Finite(dict.fromkeys(values, Fraction(1, len(values))))
    assert_digits(enclose(measure(MG1(rate, Empirical(values)))).midpoint, evaluate(measure(MG1(rate, finite)), 35), 30)


@given(
    st.lists(st.integers(0, 400), min_size=1, max_size=40),
    st.integers(1, 15),
    st.integers(1, 3000),
    st.sampled_from([29, 101, 331]),
)
def test_spreading_the_atoms_errs_within_its_bound(hundredths, tenths, thousandths, cells):
    horizon, rate, point = fmpq(3), fmpq(tenths, 10), fmpq(thousandths, 1000)
    atoms = Atoms.exactly(data_of(Empirical([Fraction(n, 100) for n in hundredths])), horizon)
    with working(200):
        exact, spread = OnLattice(atoms, rate, horizon, 150), OffLattice(atoms, horizon / cells, rate, horizon, 80)
        assert all(spread(point, order).overlaps(exact(point, order)) for order in (0, 1))


@pytest.mark.parametrize("bits", [24, 40, 64])
def test_fixed_point_errs_within_its_bound(bits):
    horizon, rate = fmpq(6), fmpq(4, 5)
    atoms = Atoms.exactly(data_of(Empirical(TIMES.round(1))), horizon)
    with working(300):
        coarse, fine = (OnLattice(atoms, rate, horizon, size) for size in (bits, 250))
        for point, order in ((horizon, 0), (fmpq(577, 100), 0), (fmpq(577, 100), 2)):
            assert coarse(point, order).contains(fine(point, order))
        assert coarse(horizon, 0).rad() < arb(2) ** (24 - bits)


@pytest.mark.slow
def test_unrounded_values_give_the_digits_that_the_refusal_names():
    wait = MG1(0.8, Empirical(TIMES)).waiting_time
    with pytest.raises(PrecisionError, match=r"only 1\d digits can be had.*values rounded to") as refusal:
        evaluate(wait.cdf(2))
    found = enclose(wait.cdf(2), int(re.search(r"only (\d+)", str(refusal.value))[1]))
    # Longer services make longer waits.
    above, below = (MG1(0.8, Empirical(way(TIMES * 1000) / 1000)).waiting_time.cdf(2) for way in (np.floor, np.ceil))
    assert evaluate(below) < found.lower < found.upper < evaluate(above)
    assert found.midpoint in simulate(wait).cdf(2)


@pytest.mark.slow
def test_a_quantile_of_unrounded_values_brackets_its_probability():
    wait = MG1(0.5, Empirical(TIMES[:2000])).waiting_time
    level = float(evaluate(wait.quantile(0.9), 8))
    assert evaluate(wait.cdf(level * (1 - 1e-7)), 10) < 0.9 < evaluate(wait.cdf(level * (1 + 1e-7)), 10)


@pytest.mark.slow
def test_other_measures_take_rounded_values():
    queue = ImpatientQueue(0.8, Empirical(TIMES.round(1)), 2)
    assert evaluate(queue.loss_probability(), 10) in simulate(queue, 50_000).loss_probability()


def test_the_number_in_the_system_follows_the_embedded_chain():
    rate, times = 0.8, TIMES[:400]
    none, one = (np.mean(np.exp(-rate * times) * (rate * times) ** k) for k in (0, 1))
    empty = 1 - rate * times.mean()
    first = empty * (1 - none) / none
    second = (first - (empty + first) * one) / none
    assert float(evaluate(MG1(rate, Empirical(times)).number_in_system.pmf(2))) == pytest.approx(second, rel=1e-12)


def test_a_measure_that_would_need_every_kink_is_refused():
    with pytest.raises(PrecisionError, match="at most 300 distinct values"):
        evaluate(MG1(0.8, Empirical(TIMES)).overshoot(2).cdf(1))
