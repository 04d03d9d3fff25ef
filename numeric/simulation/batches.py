"""What the means of consecutive batches tell about the error of the overall mean."""

import math
from dataclasses import dataclass

import numpy as np

BATCHES = 30
_PARTS_OF_A_BATCH = 4

# Runs that saw too few of the rare, large excursions look less skewed than they are, and it is they that miss.
# So the bound for stopping early is strict. All three were set by measuring coverage.
_SKEWNESS_TO_STOP_AT = 0.2
_MOST_SKEWNESS = 0.5
_MOST_CORRELATION = 0.35


@dataclass(frozen=True)
class Batches:
    mean: float
    error: float
    """The standard error of the mean."""
    skewness: float
    """That of the mean. It is about 1/√k if k rare events make up the spread."""
    correlation: float
    """Between neighbouring parts of batches."""

    @classmethod
    def of(cls, values: np.ndarray) -> "Batches":
        mean = float(values.mean())
        if not math.isfinite(mean):
            return cls(mean, 0.0, 0.0, 0.0)
        if values.min() == values.max():
            return cls(float(values[0]), 0.0, 0.0, 0.0)
        edges = np.linspace(0, values.size, min(BATCHES * _PARTS_OF_A_BATCH, values.size) + 1).astype(np.int64)
        parts = (np.add.reduceat(values, edges[:-1], dtype=float) - mean * np.diff(edges)) / values.size
        unit = float(np.abs(parts).max())
        if unit == 0:
            return cls(mean, 0.0, 0.0, 0.0)
        parts /= unit  # their cubes must not overflow
        batches = np.add.reduceat(parts, np.arange(0, parts.size, _PARTS_OF_A_BATCH))
        correlation = max(float(parts[1:] @ parts[:-1] / (parts @ parts)), 0.0)
        variance = max(
            batches @ batches * BATCHES / (BATCHES - 1),
            parts @ parts * (1 + correlation) / (1 - correlation),  # as for an autoregression of order 1
        )
        return cls(mean, unit * math.sqrt(variance), max(_skewness(parts), _skewness(batches), key=abs), correlation)

    def interval(self, confidence: float) -> tuple[float, float]:
        """Student's interval, stretched towards the long tail by up to five times Cornish and Fisher's term."""
        from scipy.special import stdtrit

        student, skewness = float(stdtrit(BATCHES - 1, (1 + confidence) / 2)), abs(self.skewness)
        stretched = student + skewness * (2 * student**2 + 1) / 6 * min(1 + 10 * skewness, 5)
        below, above = (student, stretched) if self.skewness > 0 else (stretched, student)
        return self.mean - below * self.error, self.mean + above * self.error

    @property
    def is_correlated(self) -> bool:
        return self.correlation > _MOST_CORRELATION

    @property
    def is_skewed(self) -> bool:
        return abs(self.skewness) > _SKEWNESS_TO_STOP_AT

    @property
    def shortfall(self) -> float:
        """About how many times as long the run should be."""
        return max((self.skewness / _SKEWNESS_TO_STOP_AT) ** 2, (self.correlation / _MOST_CORRELATION) ** 2)

    @property
    def doubt(self) -> str:
        """Why even the stretched interval may be too narrow, if it may."""
        if self.is_correlated:
            return "the run is short for the queue's memory, so the interval may be too narrow"
        if abs(self.skewness) > _MOST_SKEWNESS:
            return "a few rare events decide this estimate, so the interval may be too narrow"
        return ""


def _skewness(terms: np.ndarray) -> float:
    """That of a sum of independent terms like these."""
    squares = float(terms @ terms)
    return float((terms**3).sum()) / squares**1.5 if squares > 1e-20 else 0.0
