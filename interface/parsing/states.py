"""Where in a text the variables of a Markov chain are bound: in the chain itself, and in the questions put to it."""

import ast
from collections.abc import Callable

CONDITION_METHODS = ("probability", "time_until")
_STATE_METHODS = ("stationary", "at", "imbalance", *CONDITION_METHODS)


def state_scope(node: ast.AST) -> tuple[list[str], list[ast.AST]]:
    """The names of a chain's variables, and the arguments of this call in which they stand for them."""
    match node:
        case ast.Call(ast.Name("MarkovChain") | ast.Name("Move"), arguments, keywords):
            return _keys(node), [*arguments, *keywords]
        case ast.Call(ast.Attribute(owner, method), arguments, keywords) if method in _STATE_METHODS:
            inside = [*arguments[method == "at" :], *(keyword for keyword in keywords if keyword.arg != "time")]
            return _keys(_without_values(owner)), inside
    return [], []


def put_in_declarations(node: ast.AST, defined: Callable[[ast.expr], ast.expr]) -> None:
    """Writes out a chain or its bounds that `--let` has named, since they say which other names are bound."""
    match node:
        case ast.Call(ast.Name("MarkovChain"), [bounds, *_]):
            node.args[0] = defined(bounds)
        case ast.Call(ast.Attribute(owner, method) as function) if method in _STATE_METHODS:
            function.value = defined(owner)
            put_in_declarations(function.value, defined)
        case ast.Call(ast.Name("subs"), [ast.Call(ast.Name("MarkovChain")) as chain, *_]):
            put_in_declarations(chain, defined)


def _without_values(node: ast.expr) -> ast.expr:
    """A defined function's body stands in a `subs`."""
    match node:
        case ast.Call(ast.Name("subs"), [body, *_]):
            return _without_values(body)
    return node


def _keys(node: ast.AST) -> list[str]:
    match node:
        case ast.Call(ast.Name("MarkovChain" | "Move" as kind), arguments, keywords):
            place, name = (0, "bounds") if kind == "MarkovChain" else (1, "changes")
            given = [*arguments[place : place + 1], *(keyword.value for keyword in keywords if keyword.arg == name)]
            keys = given[0].keys if given and isinstance(given[0], ast.Dict) else []
            return [key.id for key in keys if isinstance(key, ast.Name)]
    return []
