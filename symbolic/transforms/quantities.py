"""The numbers of customers and the times of a queue, where they are known by their transforms."""

import sympy as sp

from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.transforms.combinations import Support
from symqueue.symbolic.transforms.rational import RationalTransform
from symqueue.symbolic.transforms.transform_law import TransformLaw, rational_transform


class QueueTime(TransformLaw, Quantity):
    """A time without an upper bound, whose transform is given in lowest terms where that is short."""

    def _rational_at(self, x: sp.Expr) -> RationalTransform | None:
        return rational_transform(self)

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        rational = rational_transform(self)
        return super()._lst(theta) if rational is None else rational.at(theta)

    def _support(self) -> Support:
        return sp.S.Zero, sp.oo


class QueueCount(TransformLaw, Quantity):
    """A number of customers without an upper bound, whose generating function is given likewise."""

    _lattice = True

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        rational = rational_transform(self)
        return super()._pgf(z) if rational is None else rational.at(z)

    def _support(self) -> Support:
        return sp.S.Zero, sp.oo
