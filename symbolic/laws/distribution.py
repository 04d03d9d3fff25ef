"""The interface of every law and of every random quantity of a model."""

from functools import singledispatch
from typing import Any, ClassVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditions import Requirement, integer, nonnegative
from symqueue.symbolic.core.constant import Constant, guarded_parameter, is_constant
from symqueue.symbolic.core.errors import InputError, PrecisionError, shown
from symqueue.symbolic.core.exact import exact, real, refuse_times, whole
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.laws.measures import Cdf, FactorialMoment, Lst, Moment, Pdf, Pgf, Pmf, Quantile, Sf
from symqueue.symbolic.laws.phases import Phases

MAX_MOMENT_ORDER = 200


class Distribution(Parametric):
    """A law on [0, ∞). Every method returns a SymPy expression, which `evaluate` turns into digits."""

    def mean(self) -> sp.Expr:
        """E[X]."""
        return self.moment(1)

    def var(self) -> sp.Expr:
        """The variance; `oo` if the second moment is infinite."""
        second = Moment(self, 2)
        if second is sp.oo:
            return second
        variance = second - Moment(self, 1) ** 2
        is_small_fraction = not variance.has(Measure, sp.Function) and sp.count_ops(variance) < 60
        return self._result(sp.factor(variance) if variance.free_symbols and is_small_fraction else variance)

    def std(self) -> sp.Expr:
        """The standard deviation."""
        return self._result(sp.sqrt(self.var()))

    def moment(self, n: Any) -> sp.Expr:
        """E[X^n], for a whole number n."""
        n = real(n, "the order n")
        if n.is_number:
            whole(n, "the order n", 0, MAX_MOMENT_ORDER)
        return self._measure(Moment, n, nonnegative(n, "the order n"), integer(n, "the order n"))

    def factorial_moment(self, n: Any) -> sp.Expr:
        """E[X(X-1)...(X-n+1)]."""
        return self._measure(FactorialMoment, sp.Integer(whole(n, "the order n", 0, MAX_MOMENT_ORDER)))

    def cdf(self, x: Any) -> sp.Expr:
        """P(X <= x)."""
        return self._on_half_line(Cdf, real(x, "x", infinite=True))

    def sf(self, x: Any) -> sp.Expr:
        """P(X > x), to full relative accuracy however small it is."""
        return self._on_half_line(Sf, real(x, "x", infinite=True))

    def pdf(self, x: Any) -> sp.Expr:
        """The density of the continuous part. An atom, such as that of a waiting time at 0, shows in `cdf` only."""
        if self._discrete and self._atoms() == {0: 1}:  # the wait in a queue where nobody waits
            real(x, "x", infinite=True)
            return self._result(sp.S.Zero)
        if self._discrete:
            raise InputError(f"{shown(self)} is discrete and has no density; use pmf")
        return self._on_half_line(Pdf, real(x, "x", infinite=True))

    def pmf(self, n: Any) -> sp.Expr:
        """P(X = n), for a discrete law."""
        if not self._discrete:
            raise InputError(f"{shown(self)} is not discrete and has no pmf; use pdf or cdf")
        n = real(n, "n", infinite=True)
        if self._lattice and n.is_integer is None and is_constant(n):
            n = Constant(n)  # which knows whether it is whole
        on_lattice = [integer(n, "n")] if self._lattice and n.is_integer is None and n.is_finite is not False else []
        # For a positive n the mass at 0 has been dropped, and a mass is no limit from the right.
        off_zero = (
            [Requirement(sp.Gt(n, 0, evaluate=False), "")]
            if n.free_symbols and n.is_positive and not n.is_integer
            else []
        )
        return self._on_half_line(Pmf, n, *on_lattice, *off_zero)

    def quantile(self, p: Any) -> sp.Expr:
        """The least x with P(X <= x) >= p."""
        p = real(p, "p")
        complaint = f"p must lie between 0 and 1, got {shown(p)}"
        inside = sp.And(p >= 0, p <= 1) if p.is_number else sp.And(p > 0, p < 1)
        return self._measure(Quantile, p, Requirement(inside, complaint))

    def lst(self, theta: Any) -> sp.Expr:
        """The Laplace-Stieltjes transform E[exp(-θX)], where it converges."""
        theta = _finite(theta, "theta")
        part = sp.re(theta) if theta.has(sp.I) else theta
        converges = bool(part.is_nonnegative) or self._converges(part)
        complaint = f"the transform of {shown(self)} is not known to converge at theta = {shown(theta)}"
        return self._measure(Lst, theta, Requirement(converges, complaint))

    def pgf(self, z: Any) -> sp.Expr:
        """The generating function E[z^X] of a discrete law, where it converges."""
        if not self._discrete:
            raise InputError(f"{shown(self)} is not discrete and has no generating function; use lst")
        z = _finite(z, "z")
        radius = self._radius()
        if radius is sp.oo:
            converges = sp.true
        else:
            size = [abs(z)] if z.has(sp.I) or z.is_number else [z, -z]
            converges = sp.And(*(side <= 1 if radius is None else side < radius for side in size))
        complaint = f"the generating function of {shown(self)} is not known to converge at z = {shown(z)}"
        return self._measure(Pgf, z, Requirement(converges, complaint))

    def _measure(self, node: type[Measure], argument: sp.Expr, *requirements: Requirement) -> sp.Expr:
        self._result(sp.S.One, *requirements)  # refuse before any work is done
        return self._result(node(self, argument), *requirements)

    def _on_half_line(self, node: type[Measure], x: sp.Expr, *requirements: Requirement) -> sp.Expr:
        # An abstract law will be replaced by one with a closed form, and those are written for x >= 0.
        if not self._is_concrete and x.free_symbols:
            requirements += (nonnegative(x, "x"),)
        return self._measure(node, x, *requirements)

    # What follows is for subclasses. A hook returns a closed form, or None to leave a node for a solver.

    _abstract: ClassVar[bool] = False
    """Whether this is a mere name, whose measures print as E[S], S*(θ) and so on."""

    @property
    def _lattice(self) -> bool:
        """Whether the law lives on 0, 1, 2, ..."""
        return False

    @property
    def _discrete(self) -> bool:
        """Whether the law consists of atoms."""
        return self._lattice

    def _chance_finite(self) -> sp.Expr:
        """P(X < ∞). Only the time until something that may never happen has less than 1."""
        return sp.S.One

    def _moment(self, n: sp.Expr) -> sp.Expr | None:
        return None

    def _sf(self, x: sp.Expr) -> sp.Expr | None:
        return None

    def _cdf(self, x: sp.Expr) -> sp.Expr | None:
        tail = self._sf(x)
        return None if tail is None else 1 - tail

    def _pdf(self, x: sp.Expr) -> sp.Expr | None:
        return None

    def _pmf(self, n: sp.Expr) -> sp.Expr | None:
        return None

    def _quantile(self, p: sp.Expr) -> sp.Expr | None:
        return None

    def _lst(self, theta: sp.Expr) -> sp.Expr | None:
        return Pgf(self, sp.exp(-theta)) if self._lattice else None

    def _pgf(self, z: sp.Expr) -> sp.Expr | None:
        return None

    def _tail_transform(self, theta: sp.Expr) -> sp.Expr:
        """∫ exp(-θx) P(X > x) dx. Overridden where it can be written without a division by θ."""
        return Moment(self, 1) if theta == 0 else (1 - Lst(self, theta)) / theta

    def _converges(self, theta: sp.Expr) -> Boolean:
        """A condition on real θ under which the transform is finite."""
        radius = self._radius() if self._lattice else None
        return theta >= 0 if radius is None else sp.true if radius is sp.oo else theta > -sp.log(radius)

    def _light_tail(self) -> Boolean:
        """False if E[exp(rX)] is infinite for every r > 0."""
        return sp.true

    def _radius(self) -> sp.Expr | None:
        """The generating function's radius of convergence, if it is known to exceed 1."""
        return None

    def _support(self) -> tuple[sp.Expr, sp.Expr] | None:
        """The least and the greatest value."""
        return None

    def _phases(self) -> Phases | None:
        """A phase-type representation with no idle phase, if the law has one."""
        return None

    def _phases_within_limit(self) -> Phases | None:
        """Like `_phases`, but None for a law with too many, where another method may still serve."""
        try:
            return self._phases()
        except PrecisionError:
            return None

    def _atoms(self) -> dict[sp.Expr, sp.Expr] | None:
        """The probability of each value, if there are finitely many."""
        return None


class Quantity(Distribution):
    """A random quantity of a model: `Quantity(model, *parameters)`."""

    _attribute: ClassVar[str]
    """The model's attribute that gives this quantity. Text prints as that."""

    _letter: ClassVar[str]
    """Its symbol in LaTeX."""

    def __new__(cls, model: Parametric, *parameters: sp.Basic) -> "Quantity":
        return cls._build(model, *parameters)

    @property
    def model(self) -> Any:
        """The model that this quantity belongs to."""
        return self.args[0]

    def _sympystr(self, printer: Any) -> str:
        model, *parameters = (
            repr(arg.name) if isinstance(arg, sp.core.symbol.Str) else printer._print(arg) for arg in self.args
        )
        return f"{model}.{self._attribute}" + (f"({', '.join(parameters)})" if parameters else "")

    def _latex(self, printer: Any) -> str:
        return f"{self._letter}_{{{', '.join(map(printer._print, self.args))}}}"


@singledispatch
def as_law(value: Any, name: str) -> Distribution:
    """An argument that must be a law. `own/from_stats.py` registers the variables of `sympy.stats`."""
    if not isinstance(value, Distribution):
        refuse_times(value, f"a time in the law of {name}")
        is_data = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
        hint = "; for measured values, pass Empirical(values)" * is_data
        raise InputError(f"{name} must be a distribution, such as Exponential(mean=1), got {shown(value)}{hint}")
    return value


def _finite(value: Any, name: str) -> sp.Expr:
    point = guarded_parameter(exact(value, name))
    if point.is_infinite:
        raise InputError(f"{name} must be finite, got {point}")
    return point
