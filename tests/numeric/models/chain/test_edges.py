"""Questions at the edge of what a cut can answer: each gets its value, or a refusal that names the cause."""

import mpmath
import pytest
import sympy as sp
from sympy import Eq, Rational, oo

from symqueue import MG1, Exponential, IndependentSum, InputError, MarkovChain, Move, PrecisionError, evaluate
from symqueue.symbolic.core.errors import NoMethodError
from symqueue.symbolic.models.chain.states import space
from tests.numeric.models.chain.endless import a, agrees, b, k, n, pair, tandem, walk


def busy_period(up, down):
    return walk(up, down, start=1).time_until(Eq(n, 0))


def batch_busy_period(service):
    return MarkovChain({n: [0, oo]}, [Move(1, {n: n + 2}), Move(service, {n: n - 1})], {n: 1}).time_until(Eq(n, 0))


def test_an_event_far_beyond_any_cut_is_bounded_and_not_called_zero():
    tail = walk(1, n).stationary(n).sf(10**6)
    assert agrees(1 + tail, "1", 300)
    with pytest.raises(PrecisionError, match=r"size is below \S+e-\d{6}"):
        evaluate(tail)


def test_a_far_event_is_computed_once_its_bound_is_too_coarse():
    assert agrees(walk(n + 1, 2 * n).stationary(n).sf(1100), Rational(1, 2**1101))


@pytest.mark.parametrize("question", [walk(2, 1).at(10**6, n).mean(), busy_period(1, 1).cdf(10**6)])
def test_a_chain_that_spreads_for_too_long_is_refused(question):
    with pytest.raises(PrecisionError, match="limit of work"):
        evaluate(question)


def test_a_long_time_skips_the_cuts_that_are_too_small():
    assert agrees(walk(1, n).at(10**6, n).mean(), "1")
    with mpmath.workdps(40):
        tail = mpmath.exp(-400) * (mpmath.besseli(0, 400) + mpmath.besseli(1, 400))
    assert agrees(busy_period(1, 1).sf(200), tail)


def test_a_cut_near_the_edge_of_stability_is_refused_but_one_further_off_is_made():
    assert agrees(busy_period(0.9, 1).var(), "1900")
    for question in (busy_period(0.999999, 1).var(), walk(0.999999, 1).stationary(1 / (n + 1)).mean()):
        with pytest.raises(PrecisionError, match="too large"):
            evaluate(question)


def test_a_tie_in_a_quantile_is_decided_by_the_formula():
    law = walk(n + 1, 3 * n).stationary(n)  # geometric, with P(0) = 2/3
    gap = Rational(1, 10**100)
    assert [evaluate(law.quantile(Rational(8, 9) + shift)) for shift in (-gap, 0, gap)] == [1, 1, 2]


@pytest.mark.parametrize("law", [tandem(1, 2, 3).stationary(a), busy_period(2, 1)])
def test_a_tie_without_a_formula_is_refused(law):
    with pytest.raises(PrecisionError, match="cannot be told from p"):
        evaluate(law.quantile(0.5))


def test_the_variance_of_a_signed_function_may_be_infinite():
    assert evaluate(walk(1, 2).stationary(2**n - 5).var()) == mpmath.inf
    assert agrees(walk(1, 2).stationary(n - 5).var(), "2")


def test_a_passage_is_part_of_another_law_only_with_a_mean_that_is_proved_finite():
    assert agrees(MG1(0.1, batch_busy_period(3)).load, "0.1")
    trapped = walk(sp.Min(n, 1), 1, top=5000, start=1).time_until(Eq(n, 5000))
    for time in (batch_busy_period(1), batch_busy_period(2), trapped):
        with pytest.raises(InputError, match="sure to end"):
            IndependentSum(Exponential(1), time)
    mu = sp.Symbol("mu")
    with pytest.raises(InputError, match="sure to end"):
        IndependentSum(Exponential(1), batch_busy_period(mu)).subs(mu, 1)


def test_a_chain_just_past_the_limit_is_refused_from_a_small_box(monkeypatch):
    sizes, box = [], space._box
    monkeypatch.setattr(space, "_box", lambda lows, highs: sizes.append(max(highs)) or box(lows, highs))
    with pytest.raises(PrecisionError, match="allow 2253001 states"):
        evaluate(tandem(1, 2, 3, top=1500).stationary(a).mean())
    assert max(sizes) < 100


QUEUE = Move(1, {b: b + 1}), Move(2, {b: b - 1})


@pytest.mark.parametrize(
    "chain",
    [
        pair(*QUEUE, start={a: 500}),
        pair(*QUEUE, Move(1, {a: a + 1}, when=a > 0), Move(1, {a: a - 1}), start={a: 1}),
        MarkovChain({b: [0, oo], k: [0, 1]}, [*QUEUE, Move(1 - k, {b: b + 1}), Move(1, {k: 1}, when=Eq(b, 0))]),
    ],
)
def test_a_chain_that_is_sure_to_end_as_a_stable_queue_is_not_called_null_recurrent(chain):
    with pytest.raises(NoMethodError, match="cannot be bounded"):
        evaluate(chain.stationary(b).mean())


def test_a_fair_walk_that_another_variable_speeds_up_has_no_proved_infinite_mean():
    # On the clock of the Yule process b, the tail t^(-1/2) of the passage becomes exponential: the mean is finite.
    sped = pair(Move(b, {a: a + 1}), Move(b, {a: a - 1}), Move(b, {b: b + 1}), start={a: 1, b: 1})
    with pytest.raises(NoMethodError, match="may be infinite"):
        evaluate(sped.time_until(Eq(a, 0)).mean())
    steady = pair(Move(a, {a: a + 1}), Move(a, {a: a - 1, b: b + 1}), Move(b, {b: b - 1}), start={a: 1})
    assert evaluate(steady.time_until(Eq(a, 0)).mean()) == mpmath.inf


def test_diverging_terms_that_cancel_do_not_make_a_mean_infinite():
    zero = (1 + sp.sqrt(2)) ** (2 * n) - (3 + 2 * sp.sqrt(2)) ** n
    with pytest.raises(NoMethodError, match="not known to converge"):
        evaluate(walk(1, 2).stationary(zero**2).mean())
    assert evaluate(walk(1, 2).stationary((3**n - 2**n) ** 2).mean()) == mpmath.inf


def test_a_bound_too_vast_for_any_precision_is_refused():
    with pytest.raises(NoMethodError, match="grows too fast"):
        evaluate(MarkovChain({n: [0, oo]}, [Move(1, {n: n + 30})]).at(1, 10**n).mean())


def test_classes_that_a_far_start_may_not_reach_are_not_counted():
    def hundreds(start):
        return MarkovChain({n: [0, oo]}, [Move(1, {n: n + 100}), Move(2, {n: n - 100})], {n: start}).stationary(n)

    assert agrees(hundreds(207).mean(), "107")
    with pytest.raises(NoMethodError, match="starts too far out"):
        evaluate(hundreds(100_007).mean())


def test_classes_are_called_closed_only_if_no_far_way_joins_them():
    moves = [Move(1, {a: a + 1}), Move(2 * a, {a: a - 1}), Move(1, {b: b + 1}), Move(2 * b, {b: b - 1})]
    moves += [Move(1, {k: side}, when=Eq(k, 0)) for side in (1, 2)]
    bounds, bridge = {a: [0, oo], b: [0, oo], k: [0, 2]}, Move(1, {k: 3 - k}, when=a > b + 100)
    with pytest.raises(InputError, match="has 2 closed classes"):
        evaluate(MarkovChain(bounds, moves).stationary(a).mean())
    with pytest.raises(NoMethodError, match="may have several closed classes"):
        evaluate(MarkovChain(bounds, [*moves, bridge]).stationary(a).mean())


def test_a_bound_that_is_not_whole_is_named():
    with pytest.raises(InputError, match="upper bound of n must be a whole number"):
        MarkovChain({sp.Symbol("n", integer=True): [0, 2.5]}, [Move(1, {n: n + 1})])
