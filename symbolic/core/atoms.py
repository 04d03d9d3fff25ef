"""Rewrite an expression as sums, products and whole powers of atoms, by rules that always hold.

An atom is anything that rational arithmetic cannot look into: a symbol, exp(x), a root, a function value, a node.
Equal atoms that are written differently cost a proof, but never give a false one.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp

from symqueue.symbolic.core.constant import Constant, guarded, is_constant, opened
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.core.growth import built, substituted
from symqueue.symbolic.core.implicit import ImplicitMeasure
from symqueue.symbolic.core.measure import Measure

Factors = tuple[sp.Rational, list[tuple[sp.Expr, int]]]


class OutOfReach(Exception):
    """The expression is infinite, divides by zero, or is too large to expand."""


class Atom(NamedTuple):
    """`base ** unit`. Its rational powers are all written through one generator."""

    base: sp.Expr
    unit: sp.Expr = sp.S.One


class Term(NamedTuple):
    """A node of the rewritten expression: "number", "atom" (with its power), "sum", "product" or "power"."""

    kind: str
    operands: tuple[Any, ...]


def never_vanishes(expression: sp.Expr) -> bool:
    return (Constant(expression) if is_constant(expression) else guarded(expression)).is_zero is False


def _may_divide_zero(expression: sp.Expr) -> bool:
    """Whether this may be 0 on a whole range, as |x| + x is.

    b^(y + 1) = b b^y and Γ(b + 1) = b Γ(b) fail where b is 0. An identity that is found with them still holds there by
    continuity, unless b stays 0 nearby. Only roots let the algebra see such a b.
    """
    has_root = any(
        isinstance(part, sp.Abs | Constant) or (part.is_Pow and not part.exp.is_Integer)
        for part in expression.atoms(sp.Abs, sp.Pow, Constant)
    )
    return has_root and not never_vanishes(expression)


def _built(function: Any, *arguments: Any) -> Any:
    try:
        return built(function, *arguments)
    except InputError:
        raise OutOfReach from None


def with_standard_variables(node: sp.Sum | sp.Product | sp.Integral) -> sp.Expr:
    """Its own variables as _0, _1, ... SymPy's `as_dummy` gives an inner sum's variable the same name as the outer."""
    if not any(hasattr(part, "bound_symbols") for argument in node.args for part in sp.preorder_traversal(argument)):
        return node.as_dummy()
    if any(len(limit) != 3 for limit in node.limits):
        return node
    taken = {symbol.name for symbol in node.free_symbols}
    names = (name for name in sp.numbered_symbols("_") if name.name not in taken)
    renaming: dict[sp.Symbol, sp.Symbol] = {}
    limits = []
    for variable, *ends in reversed(node.limits):  # a variable is bound within its limits, not in them
        limits.append((name := next(names), *(substituted(end, renaming) for end in ends)))
        renaming[variable] = name
    return node.func(substituted(node.function, renaming), *reversed(limits))


class Atomiser:
    def __init__(self, normal: Callable[[sp.Expr], sp.Expr], factors: Callable[[sp.Expr], Factors]) -> None:
        self._normal, self._factors = normal, factors
        self._done: dict[sp.Expr, Term] = {}
        self.root_orders: dict[Atom, int] = {}
        """For each atom, the n such that its generator is its n-th root."""
        self.radicands: dict[Atom, Term] = {}
        """For each atom under a root sign, its value. Inner roots come first."""

    def term(self, expression: sp.Expr) -> Term:
        if expression not in self._done:
            self._done[expression] = self._rewrite(expression)
        return self._done[expression]

    def _rewrite(self, expression: sp.Expr) -> Term:
        if expression.is_Rational:
            return Term("number", (expression,))
        if expression.is_Number or expression is sp.zoo or not isinstance(expression, sp.Expr):
            raise OutOfReach
        if isinstance(expression, Constant):
            return self.term(expression.content)
        if expression.is_Add or expression.is_Mul:
            return Term("sum" if expression.is_Add else "product", tuple(map(self.term, expression.args)))
        if expression is sp.I:
            return self._irreducible_power(sp.S.NegativeOne, sp.S.Half)
        if expression is sp.E or isinstance(expression, sp.exp):
            return self._exponential(expression.args[0] if expression.args else sp.S.One)
        if expression.is_Pow:
            return self._power(*expression.args)
        if isinstance(expression, sp.Abs) and guarded(expression.args[0]).is_real:
            return self._power(sp.Pow(expression.args[0], 2, evaluate=False), sp.S.Half)
        if isinstance(expression, sp.log):
            return self._logarithm(expression.args[0])
        if isinstance(expression, sp.factorial | sp.RisingFactorial):
            return self._gamma_quotient(*expression.args)
        if isinstance(expression, sp.gamma):
            return self._gamma(expression.args[0])
        return self._opaque(expression)

    def _atom(self, atom: Atom, power: sp.Rational = sp.S.One) -> Term:
        self.root_orders[atom] = int(sp.ilcm(self.root_orders.get(atom, 1), power.q))
        return Term("atom", (atom, power))

    def _opaque(self, expression: sp.Expr) -> Term:
        rebuilt = self._with_normal_arguments(expression)
        if isinstance(rebuilt, Measure) and (other := rebuilt._in_other_measures()) is not None:
            return self.term(other)
        return self._atom(Atom(rebuilt)) if rebuilt.func == expression.func else self.term(rebuilt)

    def _with_normal_arguments(self, node: sp.Basic) -> sp.Basic:
        if not node.args or isinstance(node, sp.CRootOf | sp.RootSum | sp.Derivative | sp.Subs | sp.Limit):
            return node
        if isinstance(node, sp.Integral | sp.Sum | sp.Product):
            node = with_standard_variables(node)
        return _built(node.func, *map(self._normal_argument, node.args))

    def _normal_argument(self, argument: sp.Basic) -> sp.Basic:
        if not isinstance(argument, sp.Expr):
            return self._with_normal_arguments(argument)
        try:
            return argument if argument.is_Atom and not isinstance(argument, Constant) else self._normal(argument)
        except OutOfReach:
            return argument

    def _monomials(self, exponent: sp.Expr) -> list[tuple[sp.Rational, sp.Expr]]:
        numerator, denominator = sp.fraction(self._normal(exponent))
        return [(part / denominator).as_coeff_Mul(rational=True) for part in sp.Add.make_args(numerator)]

    def _exponential(self, exponent: sp.Expr) -> Term:
        parts = []
        for coefficient, unit in self._monomials(exponent):
            logs = [factor for factor in sp.Mul.make_args(unit) if isinstance(opened(factor), sp.log)]
            if len(logs) == 1:
                parts.append(self._power(opened(logs[0]).args[0], coefficient * unit / logs[0]))
            else:
                parts.append(self._atom(Atom(sp.E, unit), coefficient))
        return Term("product", tuple(parts))

    def _split(self, base: sp.Expr, everything: bool = False) -> tuple[list[tuple[sp.Expr, int]], sp.Expr]:
        """The factors that may leave a power or a logarithm, with their multiplicities, and what must stay."""
        content, factors = self._factors(base)
        if content == 0:
            raise OutOfReach
        primes = (
            sp.factorrat(abs(content), limit=1000)
            if content.p.bit_length() + content.q.bit_length() < 200
            else {abs(content): 1}
        )
        free = [(sp.sympify(prime), int(count)) for prime, count in primes.items()]
        rest = sp.sign(content)
        for factor, count in factors:
            if everything or guarded(factor).is_positive:
                free.append((factor, count))
            elif guarded(factor).is_negative:
                free.append((-factor, count))
                rest *= sp.S.NegativeOne**count
            else:
                rest *= factor**count
        return free, rest

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Term:
        if exponent.is_Integer:
            return Term("power", (self.term(base), int(exponent)))
        if self._normal(base) == 0 and guarded(exponent).is_positive:
            return Term("number", (sp.S.Zero,))
        free, rest = self._split(base, everything=bool(guarded(exponent).is_integer))
        parts = [self._irreducible_power(factor, count * exponent) for factor, count in free]
        return Term("product", (*parts, self._irreducible_power(rest, exponent)))

    def _irreducible_power(self, base: sp.Expr, exponent: sp.Expr) -> Term:
        if base == 1:
            return Term("number", (sp.S.One,))
        inner, power = base.as_base_exp()
        if not base.is_Rational and power != 1 and guarded(inner).is_positive and guarded(power).is_real:
            base, exponent = inner, power * exponent
        if base is sp.E:
            return self._exponential(exponent)
        if not exponent.is_Rational and _may_divide_zero(base):
            whole = self._normal(exponent)
            if not whole.is_Rational:
                return self._atom(Atom(sp.Pow(guarded(base), guarded(whole), evaluate=False)))
        parts = []
        for coefficient, unit in self._monomials(exponent):
            if unit != 1:
                parts.append(self._symbolic_power(base, unit, coefficient))
                continue
            parts.append(Term("power", (self.term(base), int(sp.floor(coefficient)))))
            if not coefficient.is_Integer:
                # A zero unit marks a root, and keeps it apart from the plain atom with the same base.
                root = Atom(base, sp.S.Zero)
                self.radicands.setdefault(root, self.term(base))
                parts.append(self._atom(root, coefficient % 1))
        return Term("product", tuple(parts))

    def _symbolic_power(self, base: sp.Expr, unit: sp.Expr, multiple: sp.Rational) -> Term:
        if isinstance(base, ImplicitMeasure) and multiple.is_Integer and (known := base._known_power(unit)) is not None:
            return Term("power", (self.term(known), int(multiple)))
        return self._atom(Atom(base, unit), multiple)

    def _logarithm(self, argument: sp.Expr) -> Term:
        free, rest = self._split(argument)
        parts = []
        for factor, count in [*free, (rest, 1)]:
            value = _built(sp.log, factor)
            term = self._atom(Atom(value)) if isinstance(value, sp.log) else self.term(value)
            parts.append(Term("product", (Term("number", (sp.Integer(count),)), term)))
        return Term("sum", tuple(parts))

    def _gamma_quotient(self, start: sp.Expr, length: sp.Expr | None = None) -> Term:
        if length is None:
            return self._gamma(start + 1)
        if not guarded(start).is_positive:
            return self._opaque(sp.rf(start, length, evaluate=False))
        return Term("product", (self._gamma(start + length), Term("power", (self._gamma(start), -1))))

    def _gamma(self, argument: sp.Expr) -> Term:
        parts = self._monomials(argument)
        shift = int(sum(sp.floor(coefficient) for coefficient, unit in parts if unit == 1))
        start = self._normal(argument - shift)
        if start == 0 or abs(shift) > 100 or any(_may_divide_zero(start + k) for k in range(min(shift, 0), shift)):
            return self._opaque(sp.gamma(argument, evaluate=False))
        value = _built(sp.gamma, start)
        term = self._atom(Atom(value)) if isinstance(value, sp.gamma) else self.term(value)
        return Term("product", (term, self.term(_built(sp.rf, start, sp.Integer(shift)))))
