"""Every public name. A test pins the list, because a name that is released stays for good."""
# ruff: noqa: F401, F403

from symqueue.auditing import *
from symqueue.checking import check
from symqueue.derivations.checking.check import CheckResult
from symqueue.derivations.claims.cells import Cell, Misprint, Noise, Reproduced
from symqueue.derivations.claims.derivation import Curve, Derivation
from symqueue.derivations.claims.step import Step
from symqueue.derivations.papers import paper
from symqueue.models import *
from symqueue.numeric.evaluator.evaluation import Enclosure, enclose, evaluate, lambdify
from symqueue.numeric.simulation.runs import simulate
from symqueue.numeric.simulation.statistics import Estimate, Sample
from symqueue.parsing import parse
from symqueue.proofreading import *
from symqueue.reports import Report, verify
from symqueue.symbolic.core.conditioned import conditions_of, without_conditions
from symqueue.symbolic.core.errors import InputError, NoMethodError, PrecisionError, SymqueueError, UndefinedError
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.transforms.from_scipy import from_scipy
from symqueue.tables import *
from symqueue.writing import notebooks as _notebooks
from symqueue.writing.textbook import Textbook, textbook

__all__ = sorted(name for name in dir() if not name.startswith("_"))
