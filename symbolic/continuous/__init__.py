"""Continuous laws that are not phase-type, and users' own laws."""

from symqueue.symbolic.continuous.gamma import Gamma
from symqueue.symbolic.continuous.own import FromCDF, FromDensity
from symqueue.symbolic.continuous.random_variables import from_stats
from symqueue.symbolic.continuous.skewed import Lognormal, Lomax, Weibull
from symqueue.symbolic.continuous.transform import FromLST
from symqueue.symbolic.continuous.uniform import Uniform

__all__ = ["FromCDF", "FromDensity", "FromLST", "Gamma", "Lognormal", "Lomax", "Uniform", "Weibull", "from_stats"]
