"""Estimates and their confidence intervals, from observations that are correlated and skewed."""

import math
import sys
import warnings
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from symqueue.numeric.evaluator.evaluation import evaluate
from symqueue.numeric.simulation.batches import Batches
from symqueue.symbolic.core.errors import InputError, PrecisionError, shown
from symqueue.symbolic.core.exact import real, whole

_SUPPOSED_CLUSTER = 100


@dataclass(frozen=True)
class Estimate:
    """A simulated `value`, and the interval from `lower` to `upper` that holds the true one with this `confidence`.

    It rests on `size` observations. `warning` is empty, or says why the interval is unbounded or in doubt.
    """

    value: float
    lower: float
    upper: float
    confidence: float
    _: KW_ONLY
    size: int = field(default=0, compare=False)
    warning: str = field(default="", compare=False)
    _shortfall: float = field(default=0.0, compare=False)  # above 1 if the run should be that many times as long

    def __contains__(self, truth: Any) -> bool:
        return self.lower <= _double(truth, "the value") <= self.upper

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        interval = f"{100 * self.confidence:g}% interval {self.lower:.6g} to {self.upper:.6g}"
        return f"{self.value:.6g} ({interval}{'; ' if self.warning else ''}{self.warning})"


def announced(estimate: Estimate) -> Estimate:
    """Issue its warning at the user's line, for programs that read only the numbers."""
    if estimate.warning:
        level = 1
        while sys._getframe(level - 1).f_globals.get("__name__", "").startswith("symqueue.numeric.simulation"):
            level += 1
        warnings.warn(f"simulate: {estimate.warning}", RuntimeWarning, stacklevel=level)
    return estimate


def mean_estimate(values: np.ndarray, confidence: float) -> Estimate:
    """The mean of observations that come in the order of time."""
    batches = Batches.of(values)
    doubt = batches.doubt if batches.error else "the observations never varied, so a rare event may have gone unseen"
    lower, upper = batches.interval(confidence)
    return Estimate(
        batches.mean, lower, upper, confidence, size=values.size, warning=doubt, _shortfall=batches.shortfall
    )


def ratio_estimate(numerators: np.ndarray, denominators: np.ndarray, confidence: float) -> Estimate:
    """Σ numerators / Σ denominators, by the delta method."""
    scale = float(denominators.mean())
    if scale == 0:
        raise InputError("the event that this measure is conditioned on never occurred; simulate with a larger size")
    ratio = float(numerators.mean()) / scale
    return mean_estimate(ratio + (numerators - ratio * denominators) / scale, confidence)


def proportion_estimate(hits: np.ndarray, confidence: float, cluster: float | None = None) -> Estimate:
    """The share of True. Where that is rare, the interval leaves room for unseen clusters of `cluster` hits each."""
    batches, exact = Batches.of(hits), _independent_trials(hits, confidence)
    lower, upper = batches.interval(confidence)
    doubt = batches.doubt
    if batches.is_skewed or not batches.error:
        unseen = _unseen_share(hits.size, confidence) * (cluster or _SUPPOSED_CLUSTER)
        if exact.value < 0.5:
            upper = max(upper, exact.value + unseen)
        else:
            lower = min(lower, exact.value - unseen)
    if exact.value in (0, 1) and cluster is None:
        doubt = (
            f"the event {'always' if exact.value else 'never'} occurred, "
            f"and the interval supposes that exceptions come at most {_SUPPOSED_CLUSTER} at a time"
        )
    lower, upper = max(min(lower, exact.lower), 0.0), min(max(upper, exact.upper), 1.0)
    return replace(exact, lower=lower, upper=upper, warning=doubt, _shortfall=batches.shortfall)


def _independent_trials(hits: np.ndarray, confidence: float) -> Estimate:
    """Clopper and Pearson's interval."""
    from scipy.special import betaincinv

    count, size, tail = int(np.count_nonzero(hits)), hits.size, (1 - confidence) / 2
    lower = float(betaincinv(count, size - count + 1, tail)) if count else 0.0
    upper = float(betaincinv(count + 1, size - count, 1 - tail)) if count < size else 1.0
    return Estimate(count / size, lower, upper, confidence, size=size)


def _unseen_share(size: int, confidence: float) -> float:
    """The most that an event's probability can be, if so many independent trials did not show it."""
    return min(-math.log((1 - confidence) / 2) / size, 1.0)


def _double(number: Any, name: str) -> float:
    return float(evaluate(real(number, name, infinite=True), 17))


class Source(Protocol):
    """Where a sample came from, and where it gets a longer one."""

    @property
    def is_independent(self) -> bool: ...

    @property
    def is_constant(self) -> bool: ...

    def has_transform(self, name: str, point: Any) -> bool: ...

    def estimate(self, estimator: Callable[[np.ndarray], Estimate], power: int) -> Estimate: ...


class Sample:
    """The simulated `values` of a random quantity. The methods are those of a distribution, and return `Estimate`s.

    A measure for which the `values` are too few is estimated from a longer run.
    """

    _source: Source | None = None

    def __init__(self, values: np.ndarray, confidence: float, _source: Source | None = None) -> None:
        self.values = values
        self._confidence, self._source = confidence, _source

    def __repr__(self) -> str:
        return f"Sample of {self.values.size} values with mean {self.values.mean():.6g}"

    def mean(self) -> Estimate:
        """E[X]."""
        return self.moment(1)

    def moment(self, n: Any) -> Estimate:
        """E[X^n]."""
        order = whole(n, "the order n")
        return announced(self._expectation(lambda values: values**order, order))

    def var(self) -> Estimate:
        """The variance."""
        return announced(self._expectation(lambda values: (values - values.mean()) ** 2, 2))

    def cdf(self, x: Any) -> Estimate:
        """P(X <= x)."""
        return self._probability(np.less_equal, _double(x, "x"))

    def sf(self, x: Any) -> Estimate:
        """P(X > x)."""
        return self._probability(np.greater, _double(x, "x"))

    def pmf(self, n: Any) -> Estimate:
        """P(X = n)."""
        return self._probability(np.equal, _double(n, "n"))

    def lst(self, theta: Any) -> Estimate:
        """E[exp(-θX)]."""
        rate = _double(theta, "theta")
        estimate = self._expectation(lambda values: np.exp(-rate * values), 0)
        return announced(estimate if rate >= 0 else self._if_finite(estimate, "lst", 2 * real(theta, "theta")))

    def pgf(self, z: Any) -> Estimate:
        """E[z^X]."""
        base = _double(z, "z")
        estimate = self._expectation(lambda values: base**values, 0, is_signed=base < 0)
        return announced(estimate if abs(base) <= 1 else self._if_finite(estimate, "pgf", real(z, "z") ** 2))

    def quantile(self, p: Any) -> Estimate:
        """The least x with P(X <= x) >= p. Its interval holds each x at which that of P(X <= x) holds p."""
        level = _double(p, "p")
        if not 0 < level < 1:
            raise InputError(f"p must lie strictly between 0 and 1, got {shown(p)}")
        return announced(self._estimate(lambda values: self._quantile(values, level), 0))

    def _estimate(self, estimator: Callable[[np.ndarray], Estimate], power: int) -> Estimate:
        """`power` is that of X with which the measure grows: 0 if it is bounded."""
        return self._source.estimate(estimator, power) if self._source else estimator(self.values)

    def _expectation(
        self, function: Callable[[np.ndarray], np.ndarray], power: int, *, is_signed: bool = False
    ) -> Estimate:
        def estimator(values: np.ndarray) -> Estimate:
            with np.errstate(over="ignore", invalid="ignore"):
                estimate = mean_estimate(function(values.astype(float, copy=False)), self._confidence)
            if not math.isfinite(estimate.value):
                raise PrecisionError("the observations of this measure are too large for a simulation's doubles")
            if estimate.lower == estimate.upper:
                is_one = power == 0 and function(np.ones(1))[0] == 1  # as for moment(0), lst(0) and pgf(1)
                if is_one or (self._source and self._source.is_constant):
                    return replace(estimate, warning="")
                # What did not occur is rare, but where the measure is unbounded it may be of any size.
                unseen = _unseen_share(values.size, self._confidence) * _SUPPOSED_CLUSTER
                upper = math.inf if power else estimate.value + unseen
                estimate = replace(estimate, lower=estimate.value - abs(estimate.value) * unseen, upper=upper)
            return estimate if is_signed or values.min() < 0 else replace(estimate, lower=max(estimate.lower, 0.0))

        return self._estimate(estimator, power)

    def _if_finite(self, estimate: Estimate, transform: str, point: Any) -> Estimate:
        """The estimator's second moment is the transform at this point."""
        if self._source is None or self._source.has_transform(transform, point):
            return estimate
        doubt = f"the estimator is not known to have a finite variance, which needs {transform}({shown(point)})"
        return replace(estimate, upper=math.inf, warning=doubt)

    def _probability(self, relation: np.ufunc, x: float) -> Estimate:
        return announced(self._estimate(lambda values: self._shares(values)(relation(values, x)), 0))

    def _shares(self, values: np.ndarray) -> Callable[[np.ndarray], Estimate]:
        """How to estimate the share of an event. Even if it never occurs, the values show how long it would last."""
        if self._source and self._source.is_independent:
            return lambda hits: _independent_trials(hits, self._confidence)
        whole_run = Batches.of(values)
        memory = max(values.size * whole_run.error**2 / float(values.var()), 1.0) if whole_run.error else None

        def share(hits: np.ndarray) -> Estimate:
            estimate = proportion_estimate(hits, self._confidence, memory)
            if not whole_run.is_correlated:
                return estimate
            return replace(estimate, warning=whole_run.doubt, _shortfall=max(estimate._shortfall, whole_run.shortfall))

        return share

    def _quantile(self, values: np.ndarray, level: float) -> Estimate:
        share, ordered = self._shares(values), np.sort(values)
        rank = max(math.ceil(level * values.size) - 1, 0)
        low = bisect_left(ordered, True, 0, rank, key=lambda x: share(values <= x).upper >= level)
        high = bisect_left(ordered, True, rank, key=lambda x: share(values <= x).lower >= level)
        lower = float(ordered[low])
        if low == 0 and share(values < lower).upper >= level:
            lower = 0.0 if lower >= 0 else -math.inf
        upper = float(ordered[high]) if high < values.size else math.inf
        estimate = replace(share(values <= ordered[rank]), value=float(ordered[rank]), lower=lower, upper=upper)
        if upper < math.inf:
            return estimate
        doubt = "too few observations lie beyond this quantile to bound it"
        return replace(estimate, warning=doubt, _shortfall=max(estimate._shortfall, 2))
