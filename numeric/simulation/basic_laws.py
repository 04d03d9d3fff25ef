"""Random values of the basic laws."""

from typing import cast

import numpy as np

from symqueue.numeric.simulation.runs import double, draw, samples
from symqueue.symbolic.laws import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Finite,
    Geometric,
    Mixture,
    PhaseType,
    Poisson,
)
from symqueue.symbolic.laws.empirical import data_of
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.laws.structure import Structure


def _pick(probabilities: list[float], size: int, generator: np.random.Generator) -> np.ndarray:
    return generator.choice(len(probabilities), size, p=np.array(probabilities) / sum(probabilities))


@samples(Exponential, Erlang)
def _stages(law: Exponential | Erlang, size: int, generator: np.random.Generator) -> np.ndarray:
    return generator.standard_gamma(int(law._stages), size) / double(law.rate)


@samples(Deterministic, Finite)
def _atoms(law: Deterministic | Finite, size: int, generator: np.random.Generator) -> np.ndarray:
    atoms = Structure(law).atoms or {}
    values = np.array([double(value) for value in atoms], dtype=np.int64 if Structure(law).is_lattice else float)
    return values[_pick([double(probability) for probability in atoms.values()], size, generator)]


@samples(Empirical)
def _resampled(law: Empirical, size: int, generator: np.random.Generator) -> np.ndarray:
    data = data_of(law)
    is_whole = data.denominator == 1 and data.ticks[-1] < 2**53
    values = np.array([tick / data.denominator for tick in data.ticks], dtype=np.int64 if is_whole else float)
    return generator.choice(np.repeat(values, data.counts), size)


@samples(Geometric)
def _geometric(law: Geometric, size: int, generator: np.random.Generator) -> np.ndarray:
    return generator.geometric(double(law.p), size)


@samples(Poisson)
def _poisson(law: Poisson, size: int, generator: np.random.Generator) -> np.ndarray:
    return generator.poisson(double(law.mean()), size)


@samples(Mixture)
def _mixture(law: Mixture, size: int, generator: np.random.Generator) -> np.ndarray:
    chosen = _pick([double(weight) for weight, _ in Structure(law).components], size, generator)
    values = np.empty(size, dtype=np.int64 if Structure(law).is_lattice else float)
    for index, (_, part) in enumerate(Structure(law).components):
        picked = chosen == index
        values[picked] = draw(part, int(picked.sum()), generator)
    return values


@samples(PhaseType)
def _absorption_times(law: PhaseType, size: int, generator: np.random.Generator) -> np.ndarray:
    phases = cast(Phases, Structure(law).phases())
    rates = np.zeros((phases.size, phases.size))
    for at, rate in phases.generator.items():
        rates[at] = double(rate)
    leaving = -rates.diagonal().copy()
    np.fill_diagonal(rates, 0)
    # Adding the row's number to each row of cumulative probabilities makes one sorted table for all phases.
    thresholds = (np.minimum(np.cumsum(rates / leaving[:, None], axis=1), 1) + np.arange(phases.size)[:, None]).ravel()
    times, running = np.zeros(size), np.arange(size)
    phase = _pick([double(probability) for probability in phases.initial], size, generator)
    while running.size:
        times[running] += generator.standard_exponential(running.size) / leaving[phase]
        phase = np.searchsorted(thresholds, phase + generator.random(running.size), side="right") - phase * phases.size
        running, phase = running[phase < phases.size], phase[phase < phases.size]
    return times
