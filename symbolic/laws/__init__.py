"""The basic laws."""

from symqueue.symbolic.laws.abstract import General, GeneralDiscrete
from symqueue.symbolic.laws.counting import Geometric, Poisson
from symqueue.symbolic.laws.erlang import Erlang, Exponential
from symqueue.symbolic.laws.finite import Deterministic, Finite
from symqueue.symbolic.laws.mixture import HyperExponential, Mixture
from symqueue.symbolic.laws.phase_type import PhaseType

__all__ = [
    "Deterministic",
    "Erlang",
    "Exponential",
    "Finite",
    "General",
    "GeneralDiscrete",
    "Geometric",
    "HyperExponential",
    "Mixture",
    "PhaseType",
    "Poisson",
]
