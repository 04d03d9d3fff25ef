"""Computing an unfolded transform with values of any kind: numbers, series, or bounds."""

from collections.abc import Callable
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy as sp

from symqueue.numeric.evaluator.balls import Number, as_integer
from symqueue.numeric.evaluator.program import real_of, value_of
from symqueue.numeric.evaluator.walk import Step, walk
from symqueue.numeric.methods.asymptotic import Asymptotic
from symqueue.numeric.transforms.laurent import NoExpansion, repeated_product
from symqueue.numeric.transforms.nodes import VARIABLE, HugePower, Integrated, Root, Shifted
from symqueue.numeric.transforms.unfolding import Unfolded
from symqueue.symbolic.core.errors import shown
from symqueue.symbolic.laws.empirical import MOST_INVERTED, Empirical, data_of
from symqueue.symbolic.laws.structure import Structure
from symqueue.symbolic.transforms.transform import Transform

Known = dict[sp.Expr, Any]


@lru_cache(maxsize=8192)
def _varies(part: sp.Expr) -> bool:
    return bool(part.free_symbols)


def symbols_in(known: Known) -> Known:
    return {part: value for part, value in known.items() if part.is_Symbol}


class Algebra:
    """The values need +, * and ** among themselves, and `exp` as a method. Subclasses say where they start."""

    def constant(self, number: Number) -> Any:
        raise NotImplementedError

    def variable(self) -> Any:
        raise NotImplementedError

    def delay(self, index: int) -> Any:
        raise NotImplementedError

    def root(self, root: Root, known: Known) -> Any:
        raise NotImplementedError

    def transform(self, node: sp.Expr, point: Any) -> Any:
        """A transform that is not elementary: an `Integrated`, a `Shifted`, or that of a law which a solver knows."""
        law = node.args[0]
        if isinstance(law, Empirical) and Structure(law).parts is None:
            raise NoExpansion(
                f"this measure takes at most {MOST_INVERTED} distinct measured values, and there are "
                f"{len(data_of(law).ticks)}; round them, or use PhaseTypeFit or simulate"
            )
        raise NoExpansion(f"the transform of {shown(law)} is not elementary")

    def call(self, function: str, argument: Any) -> Any:
        if not hasattr(argument, function):
            raise NoExpansion(f"it holds the function {function}")
        return getattr(argument, function)()

    def of(self, formula: Unfolded) -> Any:
        delays = {symbol: self.delay(i) for i, (symbol, _) in enumerate(formula.delays)}
        return self.value(formula.expression, {VARIABLE: self.variable()} | delays)

    def value(self, part: sp.Expr, known: Known) -> Any:
        """The value of an expression. `known` gains the values of its parts."""
        return walk(part, lambda node: self._step(node, known), known)

    def _step(self, part: sp.Expr, known: Known) -> Step[Any]:
        if not _varies(part):
            return lambda: self.constant(value_of(part)), ()
        if part.is_Add or part.is_Mul:
            return lambda *values: reduce(add if part.is_Add else mul, values), part.args
        if part.is_Pow and not _varies(part.exp):
            exponent = real_of(part.exp)
            return lambda base: base ** (exponent if (whole := as_integer(exponent)) is None else whole), part.args[:1]
        if part.is_Pow:
            return lambda value: value, [sp.exp(part.exp * sp.log(part.base), evaluate=False)]
        if isinstance(part, HugePower):
            return lambda base: repeated_product(base, int(part.args[1])), part.args[:1]
        if isinstance(part, Root):
            return lambda: self.root(part, known), ()
        if isinstance(part, Transform | Integrated | Shifted):
            return lambda point: self.transform(part, point), part.args[-1:]
        if len(part.args) != 1:
            raise NoExpansion(f"it holds the function {part.func.__name__}")
        return lambda argument: self.call(part.func.__name__, argument), part.args


class Enclosures(Algebra):
    """Bounds on an elementary expression over a region, which may reach to infinity."""

    def constant(self, number: Number) -> Asymptotic:
        return Asymptotic(number)

    def call(self, function: str, argument: Asymptotic) -> Asymptotic:
        return argument.apply(function)


@lru_cache(maxsize=64)
def _slope_of(root: Root) -> sp.Expr:
    if root.equation.has(Transform):
        raise NoExpansion("its busy period rests on a service law whose transform has no formula")
    return root.equation.diff(root.symbol)


def newton_step(algebra: Algebra, root: Root, known: Known, guess: Any, unknown_part: Callable[[Any], Any]) -> Any:
    """The terms that double the number of correct ones. The defect's earlier terms are 0, and are left out."""
    known = known | {root.symbol: guess}
    defect = unknown_part(algebra.value(root.equation, known) + guess * -1)
    return defect * algebra.value(1 - _slope_of(root), known) ** -1
