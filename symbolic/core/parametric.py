"""What laws and models share: exact parameters, checked on construction and again on every substitution."""

import inspect
from collections.abc import Callable, Iterable
from functools import cached_property, wraps
from typing import Any, ClassVar, Self

import sympy as sp
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from symqueue.symbolic.core.conditioned import all_conditions, carry, conditions_of, source_of, without_conditions
from symqueue.symbolic.core.conditions import Conditions, Requirement, confirmed, merged, undecided
from symqueue.symbolic.core.exact import exact
from symqueue.symbolic.core.question import Question


class Parametric(sp.Basic):
    """An immutable law or model. `type(self)(*self.args)` must rebuild it, which is how `subs` and pickling work."""

    _keywords: ClassVar[tuple[str, ...]] = ()
    """Names under which the last arguments are printed."""

    _needs: Conditions
    """Undecided conditions without which the object does not exist."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, member in list(vars(cls).items()):
            if inspect.isfunction(member) and not name.startswith("_"):
                setattr(cls, name, _keeping_the_question(member))

    @classmethod
    def _build(cls, *args: sp.Basic) -> Self:
        self = sp.Basic.__new__(cls, *map(without_conditions, args))
        self._needs = confirmed(merged(*(conditions_of(part) for part in args if not isinstance(part, sp.Number))))
        if left := undecided(self._requirements()):
            self._needs = merged(self._needs, map(without_conditions, left))
        return self

    def _requirements(self) -> Iterable[Requirement]:
        return ()

    @property
    def conditions(self) -> Conditions:
        """The conditions on the parameters that cannot be decided yet, as SymPy relations."""
        return self._needs

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return set(self._free_symbols)

    @cached_property
    def _free_symbols(self) -> frozenset[sp.Basic]:
        return frozenset().union(*(part.free_symbols for part in self.args if not part.is_Number))

    @cached_property
    def _is_concrete(self) -> bool:
        return not _has_abstract_part(self)

    @cached_property
    def _is_numeric(self) -> bool:
        return self._is_concrete and not self.free_symbols

    def _result(self, expression: sp.Expr, *requirements: Requirement) -> sp.Expr:
        """A measure as users get it: carrying the conditions under which it holds."""
        return carry(expression, self._needs, undecided(requirements), source=source_of(expression))

    def __getstate__(self) -> None:
        return None  # everything follows from the arguments, so caches are not pickled

    def _printed_arguments(self) -> list[tuple[str, Any]]:
        names = ("",) * (len(self.args) - len(self._keywords)) + self._keywords
        return list(zip(names, self.args, strict=True))

    def _sympystr(self, printer: Any) -> str:
        parts = [f"{name}={_text(value, printer)}".removeprefix("=") for name, value in self._printed_arguments()]
        return f"{type(self).__name__}({', '.join(parts)})"

    def _latex(self, printer: Any) -> str:
        parts = [
            (rf"{latex_text(name)} = " if name else "") + _latex(value, printer)
            for name, value in self._printed_arguments()
        ]
        return rf"\operatorname{{{type(self).__name__}}}\left({', '.join(parts)}\right)"


def _has_abstract_part(node: sp.Basic) -> bool:
    return bool(getattr(node, "_abstract", False)) or any(map(_has_abstract_part, node.args))


_LATEX_SPECIALS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
}


def latex_escaped(text: str) -> str:
    return "".join(_LATEX_SPECIALS.get(character, character) for character in text)


def latex_text(words: str) -> str:
    """A name as upright words within a formula."""
    return rf"\text{{{latex_escaped(words.replace('_', ' '))}}}"


def needs_of(subject: Parametric) -> Conditions:
    """The conditions without which it does not exist. A model's `conditions` may add those of its stability."""
    return subject._needs


def _keeping_the_question(method: Callable[..., Any]) -> Callable[..., Any]:
    """A public method whose formulas carry the conditions of the subject and the arguments, and the call itself."""
    names = list(inspect.signature(method).parameters)[1:]

    @wraps(method)
    def ask(self: Parametric, *arguments: Any, **named: Any) -> Any:
        result = method(self, *arguments, **named)
        given = {**dict(zip(names, arguments, strict=False)), **named}
        is_number = self._is_numeric and not any(getattr(value, "is_number", True) is False for value in given.values())
        if is_number or not isinstance(result, sp.Expr):
            return result
        if any(isinstance(value, Boolean) and not isinstance(value, sp.Expr) for value in given.values()):
            return result  # the chance of a condition is a mean, which has kept its own question
        asked = {
            name: value if isinstance(value, str | bool) else source_of(exact(value))
            for name, value in given.items()
            if value is not None
        }
        question = Question.of(self, method.__name__, asked)
        return carry(result, self._needs, *map(all_conditions, given.values()), source=question)

    return ask


def _text(value: Any, printer: Any) -> str:
    if isinstance(value, Str):
        return f'"{value.name}"'
    if isinstance(value, sp.Tuple):
        return f"[{', '.join(_text(entry, printer) for entry in value)}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_text(k, printer)}: {_text(v, printer)}" for k, v in value.items()) + "}"
    return printer._print(value)


def _latex(value: Any, printer: Any) -> str:
    if isinstance(value, Str):
        return latex_text(value.name)
    if isinstance(value, sp.Tuple):
        return rf"\left[{', '.join(_latex(entry, printer) for entry in value)}\right]"
    if isinstance(value, dict):
        entries = ", ".join(f"{_latex(k, printer)} : {_latex(v, printer)}" for k, v in value.items())
        return rf"\left\{{{entries}\right\}}"
    return printer._print(value)
