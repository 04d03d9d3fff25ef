"""Solvers and samplers for the basic laws, and the fallbacks that serve every law."""

from symqueue.numeric.laws import fallbacks, phase_type, samplers, special  # noqa: F401
