"""The letters within Kendall's notation are names of the text, which definitions and sums must reach."""

import ast

from symqueue.parsing.syntax import callee, places
from symqueue.symbolic.models.ggs.kendall import free_letters


def with_named_letters(tree: ast.Expression) -> ast.Expression:
    """`Queue("M/M/s", a, 1)` becomes `Queue("M/M/s", a, 1, s=s)`."""
    for call in [place.node for place in places(tree) if callee(place.node) == "Queue"]:
        named = {keyword.arg: keyword.value for keyword in call.keywords}
        notation = call.args[0] if call.args else named.get("notation")
        if isinstance(notation, ast.Constant) and isinstance(notation.value, str):
            call.keywords += [ast.keyword(letter, ast.Name(letter)) for letter in free_letters(notation.value, named)]
    return tree
