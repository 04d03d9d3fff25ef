"""`--let`: names for parts of a text. A definition is put in as it is written, wherever its name stands."""

import ast
import re
from collections.abc import Callable, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from symqueue.parsing.laws import labelled
from symqueue.parsing.names import shown_as_typed, spelled_out
from symqueue.parsing.notation import parts_of
from symqueue.parsing.states import put_in_declarations
from symqueue.parsing.syntax import Place, called, callee, limit_depth, places
from symqueue.parsing.vocabulary import CONSTANTS, is_function
from symqueue.symbolic.core.errors import InputError

MAX_EXPANDED_NODES = 20_000

_NAME = r"\s*[^\W\d_]\w*\s*"


class Definition(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    body: ast.Expression

    @property
    def head(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})" if self.parameters else self.name


def split_definition(text: str) -> tuple[str, str]:
    parts = parts_of(text)
    is_latex = len(parts) == 1 and parts[0].is_latex
    halves = re.split(r":=|==?|\\coloneqq\b|\\equiv\b", parts[0].text if is_latex else text, maxsplit=1)
    if len(halves) < 2 or not all(map(str.strip, halves)):
        raise _malformed(text)
    return (f"${halves[0]}$", f"${halves[1]}$") if is_latex else (halves[0], halves[1])


def head_of(written: str, in_plain_text: Callable[[str], str]) -> tuple[str, tuple[str, ...]]:
    """The name that is defined, and its parameters."""
    text = in_plain_text(written)
    if not re.fullmatch(rf"{_NAME}(\({_NAME}(,{_NAME})*\)\s*)?", text):
        raise _malformed(written)
    name, *parameters = re.findall(r"\w+", text)
    if len(set(parameters)) < len(parameters):
        raise _malformed(written)
    for word in (name, *parameters):
        if word in CONSTANTS or (word == name and parameters and is_function(name)):
            raise InputError(f"{word} has a meaning already; give the definition another name")
    return name, tuple(parameters)


def _malformed(text: str) -> InputError:
    return InputError(f'write a definition as "rho = lam/mu" or "f(x) = x^2", got {shown_as_typed(text, 60)}')


def expand(trees: Sequence[ast.Expression], definitions: Sequence[Definition]) -> None:
    by_use: dict[tuple[str, bool], Definition] = {}
    for definition in definitions:
        if by_use.setdefault((spelled_out(definition.name), bool(definition.parameters)), definition) is not definition:
            raise InputError(f"{definition.name} is defined twice")
    _refuse_circles(by_use)

    def defined(node: ast.expr, bound: frozenset[str]) -> ast.expr:
        while (use := _use(Place(node, bound=bound))) in by_use:
            node = _instance(by_use[use], node)
        return node

    for tree in trees if definitions else ():
        for count, place in enumerate(places(tree)):
            if count > MAX_EXPANDED_NODES:
                raise InputError(f"with its definitions, the text is past the limit of {MAX_EXPANDED_NODES} parts")
            while (use := _use(place)) in by_use:
                place.put(_instance(by_use[use], place.node))
            put_in_declarations(place.node, partial(defined, bound=place.bound))
        limit_depth(tree)


def _use(place: Place, parameters: Sequence[str] = ()) -> tuple[str, bool]:
    name = callee(place.node) or place.name or ""
    return "" if name in (*place.bound, *parameters) else spelled_out(name), isinstance(place.node, ast.Call)


def _refuse_circles(by_use: dict[tuple[str, bool], Definition]) -> None:
    uses = {use: {_use(place, found.parameters) for place in places(found.body)} for use, found in by_use.items()}
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        raise InputError(f"{by_use[error.args[1][0]].name} is defined by itself") from None


def _instance(definition: Definition, use: Any) -> ast.expr:
    body = _copy(definition.body)
    if not definition.parameters:
        return labelled(body, definition.name)
    if use.keywords or len(use.args) != len(definition.parameters):
        raise InputError(f"{definition.name} is defined as {definition.head}, and takes just those arguments")
    pairs = zip(map(ast.Name, definition.parameters), use.args, strict=True)
    return called("subs", body, *(part for pair in pairs for part in pair))


def _copy(tree: ast.Expression) -> ast.expr:
    """`deepcopy` would run out of stack on a long sum."""
    root = ast.Expression(tree.body)
    for place in places(root):
        if place.parent:
            fields = {name: list(part) if isinstance(part, list) else part for name, part in vars(place.node).items()}
            twin = type(place.node)(**{name: fields[name] for name in place.node._fields if name in fields})
            vars(twin).update(fields)  # our own marks, which the constructor refuses from Python 3.15
            place.put(twin)
    return root.body
