"""From text with every operation written out to Python's syntax tree, within fixed limits."""

import ast
import keyword
import re
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from symqueue.parsing.names import SUBSCRIPTS, shown_as_typed
from symqueue.parsing.states import state_scope
from symqueue.symbolic.core.errors import InputError, shown

MAX_TEXT_LENGTH = 20_000
MAX_NESTING = 50
MAX_CHAIN = 500

STRING = r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
# Python reserves `lambda`, which is the field's favourite name, and takes no subscripts. Those travel with a mark.
MARK = "ǂ"
_MARKED = {sign: MARK + unicodedata.normalize("NFKC", sign) for sign in SUBSCRIPTS}
_UNMARKED = {marked: sign for sign, marked in _MARKED.items()}
_WORD = re.compile(r"(?<![\w.])(?!(?:and|or|not|is whole)\b)[^\W\d]\w*")

FORMS = ("sum", "product", "integrate", "limit", "diff", "subs", "piecewise", "P")
"""Calls whose arguments are not simply values."""
FORM_ALIASES = {
    "Sum": "sum",
    "Product": "product",
    "prod": "product",
    "Integral": "integrate",
    "integral": "integrate",
    "Limit": "limit",
    "Derivative": "diff",
    "Subs": "subs",
    "Piecewise": "piecewise",
    "Pr": "P",
}


@dataclass(frozen=True, repr=False)
class Numeral:
    """A number as it was written, which Python would have rounded."""

    text: str

    def __repr__(self) -> str:
        return self.text


@dataclass
class Place:
    """A node of a tree, which can be replaced."""

    node: Any
    parent: "Place | None" = None
    field: str = ""
    position: int | None = None
    bound: frozenset[str] = frozenset()
    """The variables of the sums, integrals, chains and so on around it."""

    def put(self, node: ast.expr) -> None:
        assert self.parent
        if self.position is None:
            setattr(self.parent.node, self.field, node)
        else:
            getattr(self.parent.node, self.field)[self.position] = node
        self.node = node

    @property
    def name(self) -> str | None:
        """The node's name, if it stands for a value: it is not called, and is not the E of E[S]."""
        is_head = self.field == "func" or (self.field == "value" and isinstance(self.holder, ast.Subscript))
        return self.node.id if isinstance(self.node, ast.Name) and not is_head else None

    @property
    def holder(self) -> Any:
        return self.parent and self.parent.node


def places(tree: ast.AST) -> Iterator[Place]:
    """In reading order, and without recursion, since a long sum is a deep tree. What is put in is walked too."""
    pending = [Place(tree)]
    while pending:
        place = pending.pop()
        yield place
        variables, children = variables_of(place.node), []
        state, in_state = state_scope(place.node)
        inner = place.bound | {variable.id for variable in variables} | {*state}
        for field, value in ast.iter_fields(place.node):
            entries: Any = enumerate(value) if isinstance(value, list) else [(None, value)]
            for position, child in entries:
                if isinstance(child, ast.expr | ast.keyword):
                    is_body = (field, position) == ("args", 0) or child in variables
                    is_inside = child in in_state if state else is_body
                    children.append(Place(child, place, field, position, inner if is_inside else place.bound))
        pending += reversed(children)


def callee(node: ast.AST | None) -> str | None:
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None


def called(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name), list(arguments), [])


def variables_of(node: Any) -> list[ast.Name]:
    """Those that the node binds in its first argument."""
    if callee(node) not in ("sum", "product", "integrate", "limit", "subs"):
        return []
    found = node.args[1::2] if callee(node) == "subs" else node.args[1:2]
    return [variable for variable in found if isinstance(variable, ast.Name)]


def text_of(node: ast.AST, width: int = 40) -> str:
    return shown_as_typed(ast.unparse(node).replace(" ** ", "^"), width)


def limit_length(text: str) -> None:
    if not isinstance(text, str):
        raise InputError(f"parse needs text, got {shown(text)}")
    if len(text) > MAX_TEXT_LENGTH:
        raise InputError(f"the text has {len(text)} characters, past the limit of {MAX_TEXT_LENGTH}")


def too_deep() -> InputError:
    return InputError(f"the text is past the limits of {MAX_NESTING} levels of nesting and {MAX_CHAIN} terms in a row")


def tree_of(explicit: str, written: str) -> ast.Expression:
    """The tree of the `explicit` text. A complaint quotes what the user has `written`."""
    pieces = re.split(f"({STRING})", explicit)
    source = "".join(piece if i % 2 else _as_python(piece) for i, piece in enumerate(pieces)).strip()
    if not source:
        raise InputError("the expression is empty")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            tree = ast.parse(source, mode="eval")
    except (RecursionError, MemoryError):
        raise too_deep() from None
    except (SyntaxError, ValueError) as error:
        complaint = str(getattr(error, "msg", error)).split(";")[0].split(". ")[0]
        raise InputError(f"cannot read {shown(written, 60)}: {complaint}") from None
    limit_depth(tree)
    encoded = source.encode()
    for place in places(tree):
        _restore(place, encoded)
    return tree


def _as_python(code: str) -> str:
    code = code.replace("^", "**").translate({ord(sign): marked for sign, marked in _MARKED.items()})
    return _WORD.sub(lambda word: word[0] + MARK * keyword.iskeyword(word[0]), code)


def _restore(place: Place, source: bytes) -> None:
    node = place.node
    if isinstance(node, ast.Name):
        node.id = _unmarked(node.id)
    elif isinstance(node, ast.keyword) and node.arg:
        node.arg = _unmarked(node.arg)
    elif isinstance(node, ast.Constant) and not isinstance(node.value, str):
        vars(node)["value"] = Numeral(source[node.col_offset : node.end_col_offset].decode())
    elif isinstance(node, ast.Compare) and isinstance(node.ops[-1], ast.Is):
        node.comparators[-1] = ast.Constant("whole")
    elif (form := FORM_ALIASES.get(name := callee(node) or "", name)) in FORMS:
        place.put(_with_flat_ranges(form, node))


def _unmarked(identifier: str) -> str:
    return re.sub(f"{MARK}.?", lambda marked: _UNMARKED.get(marked[0], ""), identifier)


def _with_flat_ranges(form: str, call: ast.Call) -> ast.expr:
    """SymPy prints `Sum(f, (n, a, b))` for our `sum(f, n, a, b)`."""
    call.func = ast.Name(form)
    ranges = [part.elts for part in call.args[1:] if isinstance(part, ast.Tuple)]
    if form == "piecewise" or call.keywords or not 0 < len(ranges) == len(call.args) - 1:
        return call
    nested = call.args[0]
    for parts in ranges:
        nested = called(form, nested, *parts)
    return nested


def limit_depth(tree: ast.Expression) -> None:
    """A long sum or product is a deep tree too, but is read in a loop, so it has a limit of its own."""
    pending: list[tuple[ast.AST, int, int]] = [(tree.body, 1, 1)]
    while pending:
        node, depth, chain = pending.pop()
        if depth > MAX_NESTING or chain > MAX_CHAIN:
            raise too_deep()
        for child in ast.iter_child_nodes(node):
            if isinstance(node, ast.BinOp) and child is node.left and not isinstance(node.op, ast.Pow):
                pending.append((child, depth, chain + 1))
            else:
                pending.append((child, depth + isinstance(child, ast.expr), 1))
