"""Write out what a textbook's notation leaves unsaid in plain text: 2rho, n!, |x|, √x, a single =, S*(s)."""

import keyword
import re
from collections import deque
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Any

from symqueue.parsing.names import (
    Bracket,
    Usage,
    ambiguous,
    derivative_text,
    is_factor,
    is_law_name,
    letter_of,
    may_be_applied,
    shown_as_typed,
    spelled_out,
)
from symqueue.parsing.states import CONDITION_METHODS
from symqueue.parsing.tokens import CLOSING, Token, rows_in
from symqueue.parsing.vocabulary import is_function
from symqueue.symbolic.core.errors import InputError

_BEFORE_CONDITIONS = ("for", "if", "when", "where", "given")
_END = Token("end", "")


def usage_in(texts: Iterable[list[Token]]) -> Usage:
    functions, numbers = set(), set()
    for row in (row for tokens in texts for row in rows_in(tokens)):
        is_law = len(row) == 1 and is_law_name(row[0].text)  # as in E[S]
        for token, after in pairwise([*row, _END]):
            if token.kind == "name" and after.opens("(") and _bracket(after, _END).content == "lone":
                functions.add(spelled_out(token.text))
            elif token.kind == "name" and not (is_law or after.opens("(") or after.opens("[") or after.is_sign(".")):
                numbers.add(spelled_out(token.text))
    return Usage(frozenset(functions), frozenset(numbers))


def starred_in(texts: Iterable[list[Token]]) -> list[tuple[str, str]]:
    """For each `S*(...)`, which may be a product or a transform, the name and the argument if that is one token."""
    return [
        (name.text, bracket.inside[0].text if len(bracket.inside) == 1 else "")
        for row in (row for tokens in texts for row in rows_in(tokens))
        for name, star, bracket in zip(row, row[1:], row[2:], strict=False)
        if star.is_sign("*") and bracket.opens("(") and is_law_name(name.text) and _are_joined(star, bracket)
    ]


def _are_joined(*tokens: Token) -> bool:
    return not any(token.is_spaced for token in tokens)


def _bracket(bracket: Token, after: Token) -> Bracket:
    inside = bracket.inside
    content: Any = "other"
    if not inside or any(token.is_sign(",", "=", "==", "<", "<=", ">", ">=", "!=") for token in inside):
        content = "list"
    elif len(inside) == 1 and inside[0].kind in ("name", "number"):
        content = "lone"
    elif any(token.is_sign("+", "-") for token in inside[1:]):
        content = "sum"
    elif any(token.is_sign("/") for token in inside):
        content = "quotient"
    names = {spelled_out(token.text) for token, later in pairwise([*inside, _END]) if not later.opens("(")}
    return Bracket(content, names, spelled_out(inside[0].text) if inside else "", after.is_sign("^", "!"))


class _Queue(deque[Token]):
    def peek(self, position: int = 0) -> Token:
        return self[position] if position < len(self) else _END


class Expander:
    """Operands are gathered into single tokens, whose `inside` is the token that they began with."""

    def __init__(self, usage: Usage, transforms: Collection[str]) -> None:
        self._usage, self._transforms = usage, transforms

    def text(self, tokens: list[Token], *, takes_names: bool = False) -> str:
        queue, done = _Queue(tokens), list[Token]()
        while queue:
            follows_operand = bool(done) and done[-1].kind == "operand"
            if follows_operand and queue[0].kind == "name" and queue[0].text in _BEFORE_CONDITIONS:
                queue.popleft()
                done.append(Token("sign", ","))
            elif queue[0].is_operand or queue[0].is_sign("√"):
                operand = self._operand(queue, is_exponent=bool(done) and done[-1].is_sign("^"))
                if follows_operand:
                    self._check_product(done, operand)
                    done.append(Token("sign", "*"))
                done.append(operand)
            elif queue[0].kind == "whole":
                queue.popleft()
                done.append(Token("whole", "is whole", is_spaced=True))
            elif queue[0].is_sign("=") and not (takes_names and _ends_in_keyword(done)):
                done.append(Token("sign", "==", queue.popleft().is_spaced))
            else:
                done.append(queue.popleft())
        return _joined(done)

    def _operand(self, queue: _Queue, *, is_exponent: bool = False) -> Token:
        first = queue.popleft()
        text = self._root(queue) if first.is_sign("√") else self._primary(first, queue)
        while queue.peek().is_sign(".") and queue.peek(1).kind == "name":
            _, method = queue.popleft(), queue.popleft().text
            text += f".{method}"
            if queue.peek().opens("("):
                is_event = method in CONDITION_METHODS and [part.text for part in queue[0].inside[:1]] != ["condition"]
                text += self._arguments(queue.popleft(), takes_names=not is_event)
        if is_exponent and first.opens("[") and _bracket(first, _END).content == "lone":
            raise ambiguous(f"...^{text}", "a power", "a label or a factorial power")
        if _takes_plus(first, text, queue):
            text = f"max({text[1:-1] if first.opens('[') else text}, 0)"
        if queue.peek().is_sign("!"):
            queue.popleft()
            if queue.peek().is_sign("!"):
                raise ambiguous(f"{text}!!", f"({text}!)!", "a double factorial")
            if is_exponent:
                raise ambiguous(f"...^{text}!", f"...^({text}!)", f"(...^{text})!")
            text = f"factorial({text})"
        return Token("operand", text, first.is_spaced, [first])

    def _root(self, queue: _Queue) -> str:
        if not (queue.peek().is_operand or queue.peek().is_sign("√")):
            raise InputError("√ needs something after it, as in √x or √(1 - x)")
        is_closed = queue[0].kind in ("bracket", "formula")
        radicand = self._operand(queue).text
        if not is_closed and (queue.peek().is_operand or queue.peek().is_sign("^")):
            rest = "^..." if queue[0].is_sign("^") else "*..."
            raise ambiguous(f"√{radicand}{rest.lstrip('*')}", f"√({radicand}{rest})", f"√({radicand}){rest}")
        return f"sqrt({radicand})"

    def _primary(self, first: Token, queue: _Queue) -> str:
        after = queue.peek()
        if first.kind == "name":
            return self._named(first.text, queue)
        if first.kind == "number" and after.text == "j" and _are_joined(after) and first.text == "1":
            raise InputError("1j is not allowed in an expression; write sqrt(-1)")
        if first.kind != "bracket":
            return first.text
        inside = self.text(first.inside)
        if first.text == "|":
            return f"abs({inside})"
        is_callee = after.opens("(") and (is_function(inside.strip()) or re.search(r"\.\s*[^\W\d]\w*\s*$", inside))
        return first.text + inside + CLOSING[first.text] + (self._arguments(queue.popleft()) if is_callee else "")

    def _named(self, name: str, queue: _Queue) -> str:
        if is_law_name(name) and self._takes_star(name, queue):
            return self._applied(f"{name}.lst", queue)
        after = queue.peek()
        if after.kind == "primes":
            return self._applied(name, queue)
        if after.opens("[") and name in ("E", "Var"):
            return f"{name}[{self.text(queue.popleft().inside)}]"
        if name in ("E", "Var") and after.is_sign("^") and queue.peek(1).is_operand and queue.peek(2).opens("["):
            _, exponent, quantity = queue.popleft(), queue.popleft(), queue.popleft()
            if not re.fullmatch(r"\(?[0-9]+\)?", order := self.text([exponent]).strip()):
                raise ambiguous(f"{name}^{order}[...]", f"{name}[...]^{order}", "a measure with a label")
            return f"({name}[{self.text(quantity.inside)}]^{order})"
        holds_argument = after.opens("[") and _bracket(after, _END).content == "sum" and may_be_applied(name)
        if not (after.opens("(") or holds_argument):
            return name
        if not is_function(name) and is_factor(name, _bracket(after, queue.peek(1)), self._usage):
            return name
        return name + self._arguments(queue.popleft(), takes_names=name not in ("P", "Pr"))

    def _takes_star(self, name: str, queue: _Queue) -> bool:
        """Removes the star of S^*(s), S*'(s) or S*^(4)(s), or that of S*(s) if this is a transform."""
        first, second = queue.peek(), queue.peek(1)
        if first.is_sign("^") and second.is_sign("*"):
            queue.popleft()
        elif not first.is_sign("*") or not (
            second.kind == "primes"
            or second.is_sign("^")
            or (name in self._transforms and second.opens("(") and _are_joined(first, second))
        ):
            return False
        queue.popleft()
        return True

    def _applied(self, function: str, queue: _Queue) -> str:
        order = str(len(queue.popleft().text)) if queue.peek().kind == "primes" else None
        if order is None and queue.peek().is_sign("^") and queue.peek(1).opens("("):
            queue.popleft()
            order = self.text(queue.popleft().inside)
        if not any(map(queue.peek().opens, "([{")):
            raise InputError("a transform or a derivative needs its argument, as in S*(s) or S*'(0)")
        argument = self.text(queue.popleft().inside)
        return derivative_text(function + "({})", order, argument) if order else f"{function}({argument})"

    def _arguments(self, bracket: Token, *, takes_names: bool = True) -> str:
        return f"({self.text(bracket.inside, takes_names=takes_names)})"

    def _check_product(self, done: list[Token], right: Token) -> None:
        """Refuses two operands side by side, unless they can only be a product."""
        start = _start_of_power(done)
        left, first = _joined(done[start:]).strip(), right.inside[0]
        written = f"{left}{' ' * right.is_spaced}{right.text}"
        content = _bracket(first, _END).content if first.kind == "bracket" else None
        if first.opens("{") or (first.opens("[") and content != "sum"):
            raise InputError(f"{shown_as_typed(written, 40)} is not allowed in an expression")
        words = [token.text for token in (done[start], done[-1], right) if token.text.isidentifier()]
        words = [word for word in words if letter_of(word) is None]
        is_prose = any(keyword.iskeyword(word) or is_function(word) for word in words)
        is_prose |= done[-1].text in words and first.kind == "name" and done[-1].text not in self._usage.defined
        if is_prose or first.kind == "number":
            raise InputError(
                f"cannot read {shown_as_typed(written, 60)}: write this product with a *, "
                "or a function's argument in parentheses"
            )
        if start < len(done) - 1:
            _check_power(done[start:], right, written, is_applied=first.opens("(") and content == "lone")
        while start and done[start - 1].is_sign("+", "-"):
            start -= 1
        if start > 1 and done[start - 1].is_sign("/"):
            before = done[: start - 1]
            top, bottom = (_joined(part).strip() for part in (before[_start_of_power(before) :], done[start:]))
            raise ambiguous(f"{top}/{written}", f"{top}/({bottom}*{right.text})", f"({top}/{bottom})*{right.text}")


def _takes_plus(first: Token, text: str, queue: _Queue) -> bool:
    """Removes the ^+ of (x - 1)^+. In x^+2 the sign belongs to the exponent."""
    plus, after = queue.peek(1), queue.peek(2)
    if not (queue.peek().is_sign("^") and plus.is_sign("+")):
        return False
    has_exponent = (after.is_operand and after.text not in _BEFORE_CONDITIONS) or after.is_sign("√")
    if has_exponent and (plus.is_spaced or not after.is_spaced):
        return False
    if has_exponent or not (first.opens("(") or first.opens("[")) or text[-1] not in ")]":
        raise ambiguous(f"{text}^+ ...", f"max({text}, 0)", "a power with a sign")
    queue.popleft()
    queue.popleft()
    return True


def _check_power(power: list[Token], right: Token, written: str, *, is_applied: bool) -> None:
    base, exponent = power[0].text, _joined(power[2:])
    if is_applied:
        raise ambiguous(written, f"{base}{right.text}^{exponent}", f"{base}^{exponent}*{right.text}")
    is_open = power[-1].inside[0].kind != "bracket"
    if is_open and (len(power) > 3 or (right.inside[0].kind == "name" and _are_joined(right))):
        raise ambiguous(written, f"{base}^({exponent}*{right.text})", f"{base}^({exponent})*{right.text}")


def _start_of_power(done: list[Token]) -> int:
    start = len(done) - 1
    while True:
        before = start - 1
        while before > 0 and done[before].is_sign("+", "-"):
            before -= 1
        if before < 1 or not done[before].is_sign("^"):
            return start
        start = before - 1


def _ends_in_keyword(done: list[Token]) -> bool:
    return bool(done) and done[-1].text.isidentifier() and (len(done) == 1 or done[-2].is_sign(","))


def _joined(tokens: list[Token]) -> str:
    # A space keeps `* *` from becoming a power, and `not` apart from a `sqrt` that was put in after it.
    return "".join(
        " " * (token.is_spaced or (before.kind == "sign" and before.text.isalpha())) + token.text
        for before, token in pairwise([_END, *tokens])
    )
