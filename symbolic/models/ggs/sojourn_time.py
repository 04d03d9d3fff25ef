"""An admitted customer's time in the system."""

from collections.abc import Iterator

import sympy as sp

from symqueue.symbolic.core.conditions import Requirement
from symqueue.symbolic.laws.distribution import Quantity
from symqueue.symbolic.transforms.transform import Kind
from symqueue.symbolic.transforms.transform_law import TransformLaw


class SojournTime(Quantity, TransformLaw):
    """The wait, and then a service that is independent of it."""

    _attribute = "sojourn_time"
    _letter = "T"

    def _requirements(self) -> Iterator[Requirement]:
        yield Requirement(self.model.patience is None, "there is no method for the sojourn time with impatience")

    def _formula(self, kind: Kind, point: sp.Expr) -> sp.Expr:
        return kind(self.model.waiting_time, point) * kind(self.model.service, point)
