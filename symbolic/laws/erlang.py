"""The exponential law, and sums of equal exponential stages."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Requirement, integer, positive, undecided
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.phases import Phases, require_few_phases

_MOST_STAGES_WRITTEN_OUT = 12
_MOST_STAGES = 100_000


class _Stages(Distribution):
    _keywords = ("rate",)

    @property
    def rate(self) -> sp.Expr:
        """The rate of each stage."""
        return self.args[-1]

    @property
    def _stages(self) -> sp.Expr:
        return self.args[0] if len(self.args) == 2 else sp.S.One

    @property
    def _is_short(self) -> bool:
        return bool(self._stages.is_Integer and self._stages <= _MOST_STAGES_WRITTEN_OUT)

    def _requirements(self) -> Iterator[Requirement]:
        yield from _stage_requirements(self._stages)
        yield positive(self.rate, "rate")

    def _moment(self, n: sp.Expr) -> sp.Expr:
        return self._stages / self.rate if n == 1 else sp.rf(self._stages, n) / self.rate**n

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        if not self._is_short:
            return sp.S.One if x == 0 else None
        y = self.rate * x
        return sp.exp(-y) * sp.Add(*(y**j / sp.factorial(j) for j in range(self._stages)))

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        k = self._stages
        if k.is_Integer and not self._is_short and x.is_number and x != 0:
            return None
        return self.rate * (self.rate * x) ** (k - 1) * sp.exp(-self.rate * x) / sp.factorial(k - 1)

    def _quantile(self, p: sp.Expr) -> sp.Expr | None:
        return -sp.log(1 - p) / self.rate if self._stages == 1 else None

    def _lst(self, theta: sp.Expr) -> sp.Expr:
        return (self.rate / (self.rate + theta)) ** self._stages

    def _tail_transform(self, theta: sp.Expr) -> sp.Expr:
        if not self._is_short:
            return super()._tail_transform(theta)
        return sp.Add(*(self.rate**j / (self.rate + theta) ** (j + 1) for j in range(self._stages)))

    def _converges(self, theta: sp.Expr) -> Boolean:
        return theta > -self.rate

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.S.Zero, sp.oo

    def _phases(self) -> Phases | None:
        return self._stages_in_a_row

    @cached_property
    def _stages_in_a_row(self) -> Phases | None:
        if not self._stages.is_Integer:
            return None
        k, leaving = int(self._stages), -self.rate
        require_few_phases(k)
        generator = {(i, i): leaving for i in range(k)} | {(i, i + 1): self.rate for i in range(k - 1)}
        return Phases((sp.S.One,) + (sp.S.Zero,) * (k - 1), generator)


class Exponential(_Stages):
    """The exponential law, by its `rate` or by its `mean`."""

    def __new__(cls, rate: Any = None, *, mean: Any = None) -> Self:
        return cls._build(_rate(sp.S.One, rate, mean))


class Erlang(_Stages):
    """The sum of k exponential stages, by the `rate` of each or by the `mean` of the sum."""

    def __new__(cls, k: Any, rate: Any = None, *, mean: Any = None) -> Self:
        stages = real(k, "k")
        undecided(_stage_requirements(stages))
        return cls._build(stages, _rate(stages, rate, mean))

    @property
    def k(self) -> sp.Expr:
        """The number of stages."""
        return self._stages


def _stage_requirements(k: sp.Expr) -> Iterator[Requirement]:
    yield integer(k, "k")
    yield positive(k, "k")
    if k.is_Integer and k.p > _MOST_STAGES:
        yield Requirement(False, f"k is past the limit of {_MOST_STAGES} stages")


def _rate(stages: sp.Expr, rate: Any, mean: Any) -> sp.Expr:
    if (rate is None) == (mean is None):
        raise InputError("give either rate= or mean=" + ("" if rate is None else ", not both"))
    if mean is None:
        return real(rate, "rate")
    mean = real(mean, "mean")
    undecided([positive(mean, "mean")])
    return stages / mean
