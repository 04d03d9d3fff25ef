"""Laws with finitely many values."""

from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate
from typing import Any, Self

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Requirement, nonnegative, probabilities, undecided
from symqueue.symbolic.core.constant import Constant, is_constant
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.core.growth import built
from symqueue.symbolic.laws.distribution import Distribution


class AtomicLaw(Distribution):
    _discrete = True

    def _atoms(self) -> dict[sp.Expr, sp.Expr]:
        raise NotImplementedError

    @property
    def _lattice(self) -> bool:
        return all(value.is_integer for value in self._atoms())

    def _expectation(self, function: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return sp.Add(*(probability * function(value) for value, probability in self._atoms().items()))

    def _probability(self, event: Callable[[sp.Expr], Boolean]) -> sp.Expr:
        return self._expectation(lambda value: sp.Piecewise((1, event(value)), (0, True)))

    def _moment(self, n: sp.Expr) -> sp.Expr:
        return self._expectation(lambda value: value**n)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return self._probability(lambda value: x >= value)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self._probability(lambda value: x < value)

    def _pmf(self, n: sp.Expr) -> sp.Expr:
        return self._probability(lambda value: sp.Eq(n, value))

    def _quantile(self, p: sp.Expr) -> sp.Expr | None:
        atoms = self._atoms()
        if len(atoms) > 1 and not all(map(is_constant, atoms)):
            return None
        try:
            *values, last = sorted(atoms, key=lambda value: Constant(value) if value.args else value)
        except TypeError:  # two values that balls cannot tell apart
            return None
        levels = accumulate(atoms[value] for value in values)
        return sp.Piecewise(*((value, p <= level) for value, level in zip(values, levels, strict=True)), (last, True))

    def _lst(self, theta: sp.Expr) -> sp.Expr:
        return self._expectation(lambda value: sp.exp(-theta * value))

    def _pgf(self, z: sp.Expr) -> sp.Expr:
        return self._expectation(
            lambda value: built(sp.Pow, z, value) if value.is_Integer and value > 10**6 else z**value
        )

    def _converges(self, theta: sp.Expr) -> Boolean:
        return sp.true

    def _radius(self) -> sp.Expr:
        return sp.oo

    def _support(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.Min(*self._atoms()), sp.Max(*self._atoms())


class Deterministic(AtomicLaw):
    """The law that always takes one `value`."""

    def __new__(cls, value: Any) -> Self:
        return cls._build(real(value, "value"))

    @property
    def value(self) -> sp.Expr:
        """The one value."""
        return self.args[0]

    def _requirements(self) -> Iterator[Requirement]:
        yield nonnegative(self.value, "value")

    def _atoms(self) -> dict[sp.Expr, sp.Expr]:
        return {self.value: sp.S.One}


class Finite(AtomicLaw):
    """The law given by a dictionary `{value: probability}`."""

    def __new__(cls, masses: Any) -> Self:
        if not isinstance(masses, Mapping | sp.Tuple) or not len(masses):
            raise InputError(f"Finite needs a dictionary {{value: probability}}, got {shown(masses)}")
        total: dict[sp.Expr, sp.Expr] = {}
        for key, mass in masses.items() if isinstance(masses, Mapping) else masses:
            value, probability = real(key, "each value"), real(mass, "each probability")
            undecided([nonnegative(probability, "each probability")])
            total[value] = total.get(value, 0) + probability
        return cls._build(
            sp.Tuple(*(sp.Tuple(value, total[value]) for value in sorted(total, key=sp.default_sort_key)))
        )

    def _requirements(self) -> Iterator[Requirement]:
        yield from (nonnegative(value, "each value") for value, _ in self.args[0])
        yield from probabilities((probability for _, probability in self.args[0]), "the probabilities")

    def _atoms(self) -> dict[sp.Expr, sp.Expr]:
        return {value: probability for value, probability in self.args[0] if probability != 0}

    def _printed_arguments(self) -> list[tuple[str, Any]]:
        return [("", dict(self.args[0]))]
