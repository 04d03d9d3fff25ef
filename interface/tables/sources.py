"""An expression as the user gave it (text, SymPy or a function), and its formula at each point."""

import inspect
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Rational, Real
from typing import Any, Self, TypeVar

import mpmath
import sympy as sp

from symqueue.derivations.checking.time_limit import OutOfTime, within
from symqueue.numeric.evaluator.formula import Formula
from symqueue.numeric.evaluator.program import Point
from symqueue.parsing import read
from symqueue.parsing.preparing import Setting, prepared
from symqueue.parsing.syntax import FORMS, callee, places
from symqueue.parsing.vocabulary import CONSTANTS, callable_named
from symqueue.symbolic.core import conditioned
from symqueue.symbolic.core.conditioned import carry, conditions_of, without_conditions
from symqueue.symbolic.core.conditions import Conditions
from symqueue.symbolic.core.errors import InputError, SymqueueError, shown
from symqueue.symbolic.core.exact import exact
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.core.symbols import unified
from symqueue.tables.grid import Values

Answer = TypeVar("Answer")

_POINTS_WORTH_COMPILING = 20
_SECONDS_FOR_SYMBOLS = 3
_MOST_PROBES = 100


@dataclass(frozen=True)
class Source:
    given: str | sp.Expr | Callable[..., Any]
    names: tuple[str, ...]
    """Those of its symbols."""
    model_names: tuple[str, ...]
    """Those that a law or a model depends on."""
    is_abstract: bool
    """Whether it may rest on a law that is only a name, and then has formulas for values."""
    conditions: Conditions = ()
    """Kept beside a SymPy expression, which would lose them on its way to another process."""
    questions: sp.Expr | None = None
    """The same expression with the calls that gave its closed forms, which answer where those read 0/0."""
    compiles: bool = False
    """Whether one formula in the other symbols is shared by all points with the same model."""
    setting: Setting | None = None
    """What a text is read together with."""

    @property
    def reading(self) -> str | None:
        """How LaTeX was read."""
        return prepared(self.given, self.setting).reading if isinstance(self.given, str) else None

    @property
    def text(self) -> str:
        if isinstance(self.given, str | sp.Expr):
            return " ".join(str(self.given).split())
        return f"{getattr(self.given, '__name__', 'f').replace('<lambda>', 'f')}({', '.join(self.names)})"

    def symbols_among(self, names: Container[str]) -> list[sp.Symbol]:
        """Those of a SymPy expression, and of its conditions: a symbol may have cancelled and still be bound."""
        parts = [self.given, *self.conditions] if isinstance(self.given, sp.Expr) else []
        return sorted({symbol for part in parts for symbol in part.free_symbols if symbol.name in names}, key=str)

    def built(self, values: Values) -> tuple[sp.Expr, Conditions]:
        """The expression and its conditions, with these numbers in place of their symbols."""
        if isinstance(self.given, str):
            value, conditions = read(self.given, values, self.setting)
        elif isinstance(self.given, sp.Expr):
            known = self.symbols_among(values)
            guard = Formula(0, known, self.conditions)
            guard.result(guard.point(values[symbol.name] for symbol in known), 1)
            value, conditions = substituted(self.given, {symbol: values[symbol.name] for symbol in known}), ()
        else:
            value = self.given(**{name: values.get(name, sp.Symbol(name, real=True)) for name in self.names})
            if isinstance(value, Real | mpmath.mpf | sp.Float) and not isinstance(value, Rational):
                raise InputError(
                    f"{self.text} returned a number that is already rounded, so its digits cannot be vouched for; "
                    "return the expression itself, with no evaluate or float, and write 0.5 as Rational(1, 2)"
                )
            conditions = conditions_of(value)
        return exact(value, "the expression"), conditions

    def answer(self, values: Values, work: Callable[[Formula, Point], Answer]) -> Answer:
        """`work` on the formula at this point."""
        if isinstance(self.given, sp.Expr):
            formula = _whole(self, tuple(values))
            return work(formula, formula.point(values[symbol.name] for symbol in formula.symbols))
        others = [values[name] for name in self.names if name not in self.model_names]
        # Measures have forms of their own at 0, 1 and oo, and only a fresh build gives the models' own messages.
        if self.compiles and all(number.is_Rational and number not in (0, 1) for number in others):
            shared = _shared(self, tuple(values[name] for name in self.model_names))
            try:
                if shared:
                    return work(shared, shared.point(others))
            except SymqueueError:
                pass
        value, conditions = self.built(values)
        return work(Formula(value, assume=conditions), {})

    def prepared(self, points: Sequence[Values]) -> Self:
        """This source, tuned to the points. What is wrong in the text itself is refused here, once."""
        if isinstance(self.given, sp.Expr) or not points:
            return self
        self._refuse_bad_text(points[:: len(points) // _MOST_PROBES + 1])
        models = {tuple(values.get(name) for name in self.model_names) for values in points}
        is_dense = len(points) >= _POINTS_WORTH_COMPILING * len(models)
        return replace(self, compiles=is_dense and self.model_names != self.names)

    def _refuse_bad_text(self, probes: Iterable[Values]) -> None:
        complaints = []
        for values in probes:
            try:
                self.built(values)
                return
            except InputError as error:
                complaints.append(error)
            except (SymqueueError, ArithmeticError):
                return
        if isinstance(self.given, str):
            try:
                within(_SECONDS_FOR_SYMBOLS, lambda: self.built({}))
            except InputError:
                raise complaints[0] from None
            except (OutOfTime, SymqueueError):
                pass


def source_of(given: Any, setting: Setting) -> Source:
    if isinstance(given, str):
        return _from_text(given, setting)
    if callable(given) and not isinstance(given, sp.Basic | type):
        parameters = inspect.signature(given).parameters.values()
        if any(part.kind not in (part.POSITIONAL_OR_KEYWORD, part.KEYWORD_ONLY) for part in parameters):
            raise InputError(f"a function must name each of its parameters, got {shown(given)}")
        names = tuple(part.name for part in parameters if part.default is part.empty)
        if names or not inspect.ismethod(given):  # a bare `.mean` lacks its parentheses
            return Source(given, names, names, is_abstract=True)
    expression = exact(without_conditions(given), "the expression")
    expression, conditions = unified(expression, sp.Tuple(*conditions_of(given)))
    symbols = expression.free_symbols
    in_models = set().union(*(model.free_symbols for model in expression.atoms(Parametric))) & symbols
    questions = conditioned.source_of(given) if isinstance(given, sp.Expr) else None
    names, model_names = _sorted_names(symbols), _sorted_names(in_models)
    return Source(expression, names, model_names, has_abstract_law(expression), tuple(conditions), questions)


def model_order(sources: Iterable[Source], points: Sequence[Values]) -> list[int]:
    """The points' positions, with those that share their models together, so that each model is solved once."""
    names = list(dict.fromkeys(name for source in sources for name in source.model_names))
    groups: dict[tuple[Any, ...], list[int]] = {}
    for position, values in enumerate(points):
        groups.setdefault(tuple(values.get(name) for name in names), []).append(position)
    return [position for group in groups.values() for position in group]


def has_abstract_law(expression: sp.Expr) -> bool:
    return any(getattr(part, "_abstract", False) for part in sp.preorder_traversal(expression))


def _sorted_names(symbols: Iterable[sp.Symbol]) -> tuple[str, ...]:
    return tuple(sorted({symbol.name for symbol in symbols}))


def _from_text(text: str, setting: Setting) -> Source:
    """The names come from the syntax alone, since a model may not exist for symbols, such as a count of servers."""
    everywhere = list(places(prepared(text, setting).tree))
    symbols = [place for place in everywhere if place.name and place.name not in (*CONSTANTS, *place.bound)]
    calls = {place.node: name for place in everywhere if (name := callee(place.node)) and name not in FORMS}
    callees = {call: callable_named(name) for call, name in calls.items()}
    in_models = {part.name for call, kind in callees.items() if isinstance(kind, type) for part in places(call)}
    names = tuple(dict.fromkeys(place.node.id for place in symbols))
    is_abstract = any(getattr(kind, "_abstract", False) for kind in callees.values())
    return Source(text, names, tuple(name for name in names if name in in_models), is_abstract, setting=setting)


@lru_cache(maxsize=64)
def _whole(source: Source, names: tuple[str, ...]) -> Formula:
    return Formula(carry(source.given, source=source.questions), source.symbols_among(names), source.conditions)


@lru_cache(maxsize=64)
def _shared(source: Source, model_values: tuple[sp.Expr, ...]) -> Formula | None:
    """The formula for one model, in the other symbols; None where those must be numbers."""
    values = dict(zip(source.model_names, model_values, strict=True))
    others = [sp.Symbol(name, real=True) for name in source.names if name not in values]
    try:
        value, conditions = within(_SECONDS_FOR_SYMBOLS, lambda: source.built(values))
        return Formula(value, others, conditions)
    except (SymqueueError, OutOfTime):
        return None
