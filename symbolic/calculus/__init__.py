"""The transform calculus: sums, equilibrium laws, arrivals and busy periods, with moments of any order."""

from symqueue.symbolic.calculus.arrivals import ArrivalsDuring, BusyPeriod
from symqueue.symbolic.calculus.combinations import (
    DiscreteEquilibrium,
    Equilibrium,
    FromPGF,
    IndependentSum,
    RandomSum,
)
from symqueue.symbolic.calculus.time import ContinuousTime, SlottedTime
from symqueue.symbolic.calculus.transform_law import transform_moment

__all__ = [
    "ArrivalsDuring",
    "BusyPeriod",
    "ContinuousTime",
    "DiscreteEquilibrium",
    "Equilibrium",
    "FromPGF",
    "IndependentSum",
    "RandomSum",
    "SlottedTime",
    "transform_moment",
]
