"""The basic laws."""

from symqueue.symbolic.laws.abstract import General, GeneralDiscrete
from symqueue.symbolic.laws.counting import Geometric, Poisson
from symqueue.symbolic.laws.empirical import Empirical
from symqueue.symbolic.laws.erlang import Erlang, Exponential
from symqueue.symbolic.laws.finite import Deterministic, Finite
from symqueue.symbolic.laws.fitting import PhaseTypeFit
from symqueue.symbolic.laws.gamma import Gamma
from symqueue.symbolic.laws.mixture import HyperExponential, Mixture
from symqueue.symbolic.laws.phase_type import PhaseType
from symqueue.symbolic.laws.skewed import Lognormal, Lomax, Pareto, Weibull
from symqueue.symbolic.laws.uniform import Uniform

__all__ = [
    "Deterministic",
    "Empirical",
    "Erlang",
    "Exponential",
    "Finite",
    "Gamma",
    "General",
    "GeneralDiscrete",
    "Geometric",
    "HyperExponential",
    "Lognormal",
    "Lomax",
    "Mixture",
    "Pareto",
    "PhaseType",
    "PhaseTypeFit",
    "Poisson",
    "Uniform",
    "Weibull",
]
