"""`simulate`: a second opinion that shares no formula with the solvers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import sympy as sp

from symqueue.numeric.evaluator.evaluation import evaluate
from symqueue.numeric.evaluator.registry import load
from symqueue.numeric.simulation.batches import BATCHES
from symqueue.numeric.simulation.statistics import Estimate, Sample, announced
from symqueue.numeric.simulation.tails import heaviest_tail, is_independent
from symqueue.symbolic.core.errors import InputError, NoMethodError, SymqueueError, shown, suggestion
from symqueue.symbolic.core.exact import real, whole
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.laws.structure import Structure

MAX_SAMPLE_SIZE = 20_000_000
_MOST_GROWTH = 32
_GROWTH = 4
_LONGEST_PIECE = 1_000_000
_TAIL_MARGIN = 20

Function = TypeVar("Function", bound=Callable[..., Any])
Sampler = Callable[[Any, int, np.random.Generator], np.ndarray]

_samplers: dict[type, Sampler] = {}
_estimators: dict[tuple[type, str], Callable[..., Estimate]] = {}


@dataclass(frozen=True)
class Run:
    """What a user asked of a simulation."""

    size: int
    seed: int
    confidence: float
    max_size: int = 0
    stage: int = 0

    def generator(self) -> np.random.Generator:
        """A longer run has numbers of its own, so that what called for it does not bias it."""
        return np.random.default_rng([self.seed, self.stage] if self.stage else self.seed)

    def longer(self, needed: float) -> "Run":
        """The next run that is long enough, or else the longest. There are few sizes, so that measures share runs."""
        size = _GROWTH * self.size
        if 2 * size >= self.max_size:
            return replace(self, size=self.max_size, stage=self.stage + 1)
        following = replace(self, size=size, stage=self.stage + 1)
        return following if size >= needed else following.longer(needed)


def samples(*laws: type) -> Callable[[Function], Function]:
    """Register `sampler(law, size, generator)`, which returns `size` stationary values in the order of time."""

    def register(sampler: Function) -> Function:
        _samplers.update(dict.fromkeys(laws, sampler))
        return sampler

    return register


def estimates(model: type, method: str) -> Callable[[Function], Function]:
    """Register `estimator(model, run, *arguments)` for a model's method that returns a number and not a law."""

    def register(estimator: Function) -> Function:
        _estimators[model, method] = estimator
        return estimator

    return register


def draw(law: Distribution, size: int, generator: np.random.Generator) -> np.ndarray:
    """`size` values of a law."""
    load("simulation")
    for kind in type(law).__mro__:
        if kind in _samplers:
            return _samplers[kind](law, size, generator)
    raise NoMethodError(f"there is no way to simulate {shown(law, 160)}")


def double(parameter: sp.Expr) -> float:
    """A parameter as samplers use it."""
    return float(evaluate(parameter, 17))


def simulate(
    subject: Any, size: int = 200_000, *, seed: int = 0, confidence: float = 0.99, max_size: int | None = None
) -> Any:
    """Simulate a law, a random quantity or a model. The result has the same methods, and they return `Estimate`s.

    So `simulate(q.waiting_time).mean()` and `simulate(q).waiting_time.mean()` both estimate `q.waiting_time.mean()`.
    `size` is the number of observations. A measure whose interval needs more gets a longer run, of up to `max_size`:
    by default 32 times `size`. The same `seed` gives the same result.
    """
    if hasattr(subject, "cdf") and not isinstance(subject, Parametric):  # such as a frozen law of SciPy's
        subject = as_law(subject, "the subject")
    if not isinstance(subject, Parametric):
        example = "simulate(q.waiting_time).mean()"
        raise InputError(f"simulate needs a model or a random quantity, as in {example}, got {shown(subject)}")
    if subject.free_symbols or not subject._is_concrete:
        raise InputError(f"simulate needs numbers and concrete laws, got {shown(subject, 160)}")
    level = real(confidence, "confidence")
    if not (level.is_number and 0 < level < 1):
        raise InputError(f"confidence must lie strictly between 0 and 1, got {shown(confidence)}")
    size = whole(size, "size", 10 * BATCHES, MAX_SAMPLE_SIZE)
    if max_size is None:
        max_size = min(_MOST_GROWTH * size, MAX_SAMPLE_SIZE)
    run = Run(size, whole(seed, "seed"), float(level), whole(max_size, "max_size", size, MAX_SAMPLE_SIZE))
    return _simulated(subject, run)


def _simulated(subject: Any, run: Run) -> "Sample | SimulatedModel":
    if not hasattr(subject, "cdf"):  # a quantity that can be negative has it too, and is no `Distribution`
        return SimulatedModel(subject, run)
    runs = _Runs(subject, run)
    return Sample(runs.values(run), run.confidence, runs)


def _long_enough(estimator: Callable[[Run], Estimate], run: Run, subject: Parametric, power: int) -> Estimate:
    """The estimate from the first run that can bear its interval, or from the longest, with what is still in doubt."""
    estimate = estimator(run)
    tail_size, law, order = heaviest_tail(subject, power)
    while tail_size <= run.max_size:
        # The higher the moment, the more of its skewness a run hides.
        needed = max(run.size * estimate._shortfall * max(power, 1) ** 2, _TAIL_MARGIN * tail_size)
        if needed <= run.size or run.size >= run.max_size:
            break
        try:
            estimate = estimator(longer := run.longer(needed))
        except SymqueueError:  # the sampler has a limit of its own
            break
        run = longer
    if tail_size > run.size:
        cause = f"the tail of {shown(law)} shows only in about {tail_size:.0e} observations"
        if tail_size == math.inf:
            cause = f"the estimator may have no finite variance, as moment {order} of {shown(law)} is infinite"
        effect = "there is no upper limit" if power else "the interval may be too narrow"
        return replace(estimate, upper=math.inf if power else estimate.upper, warning=f"{cause}, so {effect}")
    if estimate.warning and estimate._shortfall > 1:
        advice = "; raise size" if run.size < MAX_SAMPLE_SIZE else ""
        return replace(estimate, warning=f"stopped at the limit of {run.size} observations: {estimate.warning}{advice}")
    return estimate


class _Runs:
    """The first run of a law, and the longer ones that its measures have called for."""

    def __init__(self, law: Distribution, first: Run) -> None:
        self._law, self._first = law, first
        self._values: dict[Run, np.ndarray] = {}
        self.is_independent = is_independent(law)

    @property
    def is_constant(self) -> bool:
        return isinstance(self._law, Distribution) and len(Structure(self._law).atoms or ()) == 1

    def has_transform(self, name: str, point: sp.Expr) -> bool:
        try:
            getattr(self._law, name)(point)
        except SymqueueError:
            return False
        return True

    def values(self, run: Run) -> np.ndarray:
        if run not in self._values:
            # Samplers hold many times their result in memory, so a longer run is made of independent pieces.
            pieces, generator = math.ceil(run.size / max(self._first.size, _LONGEST_PIECE)), run.generator()
            sizes = [(run.size + piece) // pieces for piece in range(pieces)]
            self._values[run] = np.concatenate([draw(self._law, size, generator) for size in sizes])
        return self._values[run]

    def estimate(self, estimator: Callable[[np.ndarray], Estimate], power: int) -> Estimate:
        return _long_enough(lambda run: estimator(self.values(run)), self._first, self._law, power)


class SimulatedModel:
    """A model whose measures are estimated. Each random quantity is simulated when it is first asked for."""

    def __init__(self, model: Parametric, run: Run) -> None:
        self.model, self._run = model, run
        self._samples: dict[Parametric, Sample | SimulatedModel] = {}

    def __repr__(self) -> str:
        return f"simulate({self.model}, size={self._run.size}, seed={self._run.seed})"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        load("simulation")
        for kind in type(self.model).__mro__:
            if (kind, name) in _estimators:
                return partial(self._estimate, _estimators[kind, name], 1 if name.startswith("mean") else 0)
        if not hasattr(type(self.model), name):
            known = (
                measure for measure in dir(type(self.model)) if not (measure[0] == "_" or hasattr(sp.Basic, measure))
            )
            raise AttributeError(f"{type(self.model).__name__} has no measure {name}{suggestion(name, known)}")
        found = getattr(self.model, name)
        if callable(found) and not isinstance(found, Parametric):
            return lambda *arguments, **named: self._sample(name, found(*arguments, **named))
        return self._sample(name, found)

    def _estimate(self, estimator: Callable[..., Estimate], power: int, /, *arguments: Any, **named: Any) -> Estimate:
        def from_run(run: Run) -> Estimate:
            return estimator(self.model, run, *arguments, **named)

        return announced(_long_enough(from_run, self._run, self.model, power))

    def _sample(self, name: str, law: Any) -> "Sample | SimulatedModel":
        """Of a random quantity, or of a part of the model, such as one class of customers."""
        if not isinstance(law, Parametric):
            raise NoMethodError(f"{name} of {type(self.model).__name__} is nothing that a simulation observes")
        if law not in self._samples:
            self._samples[law] = _simulated(law, self._run)
        return self._samples[law]
