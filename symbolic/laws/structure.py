"""All that the other layers may ask of a law, besides its measures."""

from dataclasses import dataclass

import sympy as sp

from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.laws.empirical import Empirical
from symqueue.symbolic.laws.mixture import WeightedAverage
from symqueue.symbolic.laws.phases import Phases
from symqueue.symbolic.laws.piecewise import LawParts, PiecewiseLaw


@dataclass(frozen=True, slots=True)
class Structure:
    """A view of a law. None means that the law has no such thing, or that it is not known."""

    law: Distribution

    @property
    def is_abstract(self) -> bool:
        return self.law._abstract

    @property
    def is_lattice(self) -> bool:
        return self.law._lattice

    @property
    def is_discrete(self) -> bool:
        return self.law._discrete

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr] | None:
        return self.law._support()

    @property
    def atoms(self) -> dict[sp.Expr, sp.Expr] | None:
        """The probability of each value, if there are finitely many."""
        return self.law._atoms()

    @property
    def components(self) -> list[tuple[sp.Expr, Distribution]]:
        """Those of a mixture, with their weights."""
        return self.law._parts if isinstance(self.law, WeightedAverage) else [(sp.S.One, self.law)]

    @property
    def parts(self) -> LawParts | None:
        return self.law._law_parts() if isinstance(self.law, PiecewiseLaw | Empirical) else None

    @property
    def abscissa(self) -> sp.Expr | None:
        """The supremum of the r with E[exp(rX)] finite."""
        return self.law._abscissa() if isinstance(self.law, PiecewiseLaw) else None

    def phases(self, *, refuse_too_many: bool = True) -> Phases | None:
        return self.law._phases() if refuse_too_many else self.law._phases_within_limit()

    def closed_moment(self, order: int) -> sp.Expr | None:
        return self.law._moment(sp.Integer(order))

    def closed_transform(self, theta: sp.Expr) -> sp.Expr | None:
        return self.law._lst(theta)
