"""The register that leads from a `Measure` node to its solver."""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import sympy as sp

from symqueue.symbolic.core.errors import NoMethodError, shown
from symqueue.symbolic.core.measure import Measure

Solver = TypeVar("Solver", bound=Callable[..., Any])
Loader = Callable[[sp.Basic], None]

_solvers: dict[tuple[type, type, bool], list[Callable[..., Any]]] = {}
_loaders: dict[str, Loader] = {}


def solves(
    node: type[Measure], *subjects: type, in_doubles: bool = False, first: bool = False
) -> Callable[[Solver], Solver]:
    """Register `solver(subject, *arguments)` for this node on these classes of subject, and on their subclasses.

    The arguments come as `fmpq` where they are rational, and as balls otherwise. The solver returns a number that
    holds the value, or `NotImplemented` to leave the case to the next solver. A solver `in_doubles` is a short cut
    for arrays: its first argument and its result are `Doubles`. One for a special case asks to be tried `first`.
    """

    def register(solver: Solver) -> Solver:
        for subject in subjects:
            known = _solvers.setdefault((node, subject, in_doubles), [])
            known.insert(0 if first else len(known), solver)
        return solver

    return register


def loads_solvers(model: str) -> Callable[[Loader], Loader]:
    """Register `loader(subject)`, which is called before any solver of this model, and may load those that it needs."""
    return lambda loader: _loaders.setdefault(model, loader)


@cache
def load(name: str) -> None:
    """Import a module of `numeric`, or all those of a folder, which registers what is in them."""
    for inner in _names_in(name):
        load(f"{name}.{inner}")


@cache
def _load_solvers(subject: type) -> list[Loader]:
    """Those that serve every law, and then those of the subject's model alone: some models need NumPy or SciPy."""
    for folder in _names_in(""):
        if folder not in ("evaluator", "methods", "models", "simulation"):
            load(folder)
    loaders = []
    for model in _names_in("models"):
        if any(f"{base.__module__}.".startswith(f"symqueue.symbolic.models.{model}.") for base in subject.__mro__):
            has_entrance = "solvers" in _names_in(f"models.{model}")  # it imports what it needs
            load(f"models.{model}.solvers" if has_entrance else f"models.{model}")
            loaders += [_loaders[model]] if model in _loaders else []
    return loaders


def _names_in(name: str) -> list[str]:
    folders = getattr(importlib.import_module(f"symqueue.numeric.{name}".rstrip(".")), "__path__", ())
    return [module.name for module in pkgutil.iter_modules(folders)]


def try_solvers(node: type[Measure], subject: sp.Basic, *arguments: object, in_doubles: bool = False) -> Any:
    """The first answer of a registered solver, or `NotImplemented`."""
    for loader in _load_solvers(subject.__class__):
        loader(subject)
    for base in subject.__class__.__mro__:
        for solver in _solvers.get((node, base, in_doubles), ()):
            value = solver(subject, *arguments)
            if value is not NotImplemented:
                return value
    return NotImplemented


def no_solver(node: type[Measure], subject: sp.Basic) -> NoMethodError:
    measure = getattr(node, "_method", node.__name__)
    return NoMethodError(f"there is no exact method for the {measure} of {shown(subject, 160)}")
