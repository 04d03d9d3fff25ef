"""Functions of the state that may be negative. A `Distribution` lives on [0, ∞), and proofs rely on that."""

from typing import Any, Self

import sympy as sp

from symqueue.symbolic.core.errors import NoMethodError, shown
from symqueue.symbolic.core.exact import real, whole
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.laws.distribution import MAX_MOMENT_ORDER
from symqueue.symbolic.models.chain.laws import StateLaw
from symqueue.symbolic.models.chain.variables import BindsState, indicator, variables_in


def law_of(kind: type[StateLaw], chain: Any, *arguments: sp.Expr) -> Any:
    """`kind(chain, *arguments)`, whose last argument is any function of the state."""
    *others, function = arguments
    if _is_never_negative(function, chain):
        return kind(chain, *arguments)
    return SignedLaw(kind(chain, *others, sp.Max(function, 0)), function)


def _is_never_negative(function: sp.Expr, chain: Any) -> bool:
    forms = (function.xreplace(ends) for ends in _from_the_ends(function, chain))
    return any(form.is_extended_nonnegative or sp.expand_mul(form).is_extended_nonnegative for form in forms)


def _from_the_ends(function: sp.Expr, chain: Any) -> list[dict[sp.Symbol, sp.Expr]]:
    """Each variable as a distance from its lower bound; and from the bound at which the function seems the least."""
    from_below, from_least = {}, {}
    for variable in variables_in(function):
        (low, high), distance = chain.bounds[variable], sp.Dummy(integer=True, nonnegative=True)
        falls = high is not sp.oo and function.coeff(variable).is_negative
        from_below[variable] = low + distance
        from_least[variable] = high - distance if falls else low + distance
    return [from_below, from_least]


def _least(function: sp.Expr, chain: Any) -> sp.Expr:
    """A whole lower bound, or -oo."""
    from symqueue.symbolic.models.chain.far.spans import Span, span  # which loads NumPy

    box = {variable: Span(*ends) for variable, ends in chain.bounds.items() if all(end.is_Number for end in ends)}
    return sp.floor(span(function, box).low)


class SignedLaw(BindsState, Parametric):
    """It has the methods of a `Distribution`, each as the mean of another function of the state."""

    _discrete = True

    def __new__(cls, positive_part: StateLaw, function: sp.Expr) -> Self:
        return cls._build(positive_part, function)

    def mean(self) -> sp.Expr:
        """E[X]."""
        return self.moment(1)

    def var(self) -> sp.Expr:
        """The variance; `oo` if the second moment is infinite."""
        chain = self.args[0].model
        if not chain._is_bounded and (least := _least(self._function, chain)).is_finite:
            return self._law(self._function - least).var()  # which is no difference of two infinite moments
        return self.moment(2) - self.moment(1) ** 2

    def std(self) -> sp.Expr:
        """The standard deviation."""
        return sp.sqrt(self.var())

    def moment(self, n: Any) -> sp.Expr:
        """E[X^n], for a whole number n."""
        return self._mean_of(self._function ** whole(n, "the order n", 0, MAX_MOMENT_ORDER))

    def factorial_moment(self, n: Any) -> sp.Expr:
        """E[X(X-1)...(X-n+1)]."""
        order = whole(n, "the order n", 0, MAX_MOMENT_ORDER)
        return self._mean_of(sp.Mul(*(self._function - k for k in range(order))))

    def cdf(self, x: Any) -> sp.Expr:
        """P(X <= x)."""
        return self._law(indicator(self._function <= real(x, "x", infinite=True))).mean()

    def sf(self, x: Any) -> sp.Expr:
        """P(X > x)."""
        return self._law(indicator(self._function > real(x, "x", infinite=True))).mean()

    def pmf(self, n: Any) -> sp.Expr:
        """P(X = n)."""
        return self._law(indicator(sp.Eq(self._function, real(n, "n", infinite=True)))).mean()

    def quantile(self, p: Any) -> sp.Expr:
        """The least x with P(X <= x) >= p."""
        bounds = self.args[0].model.bounds
        try:
            values = self._function.xreplace({v: sp.AccumBounds(*bounds[v]) for v in variables_in(self._function)})
        except (TypeError, ValueError):  # SymPy's intervals serve few functions
            values = None
        least = values.min if isinstance(values, sp.AccumBounds) else values
        if least is None or not least.is_finite or least.has(sp.AccumBounds):
            raise NoMethodError(f"a quantile of {shown(self._function)} needs a lower bound on it, and none is known")
        return self._law(self._function - least).quantile(p) + least

    def lst(self, theta: Any) -> sp.Expr:
        """E[exp(-θX)], for a real θ."""
        return self._law(sp.exp(-real(theta, "theta") * self._function)).mean()

    def pgf(self, z: Any) -> sp.Expr:
        """E[z^X], for a real z."""
        return self._mean_of(real(z, "z") ** self._function)

    @property
    def _function(self) -> sp.Expr:
        return self.args[1]

    def _law(self, function: sp.Expr) -> StateLaw:
        return self.args[0]._of(function)

    def _atoms(self) -> None:
        return None

    def _mean_of(self, function: sp.Expr) -> sp.Expr:
        chain = self.args[0].model
        if _is_never_negative(function, chain):
            return self._law(function).mean()
        # Term by term, the coefficients of a cost such as h n + c busy stay outside.
        terms = [term.as_independent(*chain.bounds, as_Add=False) for term in sp.Add.make_args(sp.expand_mul(function))]
        has_symbols = any(weight.free_symbols for weight, _ in terms)
        if has_symbols and all(_is_never_negative(part, chain) for _, part in terms):
            return sum(weight * self._law(part).mean() for weight, part in terms)
        return self._law(sp.Max(function, 0)).mean() - self._law(sp.Max(-function, 0)).mean()

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self._law(self._function))

    def _latex(self, printer: Any) -> str:
        return printer._print(self._law(self._function))
