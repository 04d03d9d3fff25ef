r"""Put in a file's own macros and the files that it names with \input. TeX is never run."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from symqueue.proofreading.tokens import MAX_BYTES, Note, Place, Stream, Token, joined, tex_tokens, text_in
from symqueue.symbolic.core.errors import InputError

MAX_MACRO_DEPTH = 40
MAX_TOKENS_PER_MACRO = 20_000
MAX_EXPANDED_TOKENS = 2_000_000
MAX_INPUT_DEPTH = 15
MAX_INPUTS = 500

_NEW_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_FROM_PACKAGES = r"""
\def\E{\mathbb{E}} \def\Var{\operatorname{Var}} \def\dd{\mathrm{d}} \def\abs#1{\left|#1\right|} \def\eqqcolon{:=}
\def\ensuremath#1{#1} \def\xspace{} \newcommand{\textcolor}[3][]{#3} \def\protect{} \def\relax{}
"""


class Macro(NamedTuple):
    body: list[Token]
    ends: tuple[str, ...] = ()
    """For each argument, the token that ends it; nothing for one in braces."""
    opening: tuple[str, ...] = ()
    """What must stand before the first argument."""
    default: list[Token] | None = None
    """For a first argument that is optional."""


class Expansion:
    def __init__(self, path: Path, notes: list[Note]) -> None:
        self._path, self._notes = path, notes
        self._macros: dict[str, Macro] = {}
        self._open_files: dict[str, tuple[str, ...]] = {str(path): (os.path.realpath(path),)}
        """For each file, the chain of files that led to it."""
        self._inputs = self._bytes = self._expanded = self._expanded_here = 0

    def of(self, tokens: Iterator[Token]) -> Iterator[Token]:
        stream = Stream([*tex_tokens(_FROM_PACKAGES, Place("", 0)), *tokens])
        while stream:
            token = stream.take()
            if token.depth == 0:
                self._expanded_here = 0
            if token.text == r"\end{document}" and token.place.file == str(self._path):
                return
            if token.text[0] != "\\" or not self._obeys(token, stream):
                yield token

    def _obeys(self, token: Token, stream: Stream) -> bool:
        command = token.text
        if command in self._macros:
            return self._expands(token, stream)
        if command in _NEW_COMMANDS:
            name = _name(stream)
            self._macros[name] = _with_arguments(stream)
        elif command in (r"\def", r"\gdef", r"\edef"):
            name = _name(stream)
            self._macros[name] = _with_pattern(stream)
        elif command == r"\let":
            name = _name(stream)
            stream.takes("=")
            meaning = [part._replace(depth=MAX_MACRO_DEPTH) for part in stream.argument()]
            self._macros[name] = self._macros.get(joined(meaning), Macro(meaning))
        elif command == r"\DeclareMathOperator":
            name, body = _name(stream), stream.argument()
            is_plain = joined(body).isalpha()
            self._macros[name] = Macro(
                [*tex_tokens(rf"\operatorname{{{joined(body)}}}", token.place)] if is_plain else body
            )
        elif command == r"\DeclarePairedDelimiter":
            name = _name(stream)
            self._macros[name] = Macro([*stream.argument(), token._replace(text="#1"), *stream.argument()], ("",))
        elif command in (r"\newenvironment", r"\renewenvironment"):
            name = _name(stream)
            self._macros[rf"\begin{{{name}}}"] = _with_arguments(stream)
            self._macros[rf"\end{{{name}}}"] = Macro(stream.argument())
        elif command in (r"\input", r"\include", r"\subfile"):
            self._read_input(token, stream)
        elif command == r"\iffalse":
            _pass_false_branch(stream)
        else:
            return False
        return True

    def _expands(self, call: Token, stream: Stream) -> bool:
        """A macro that runs away is left standing, so that it spoils only its own formula."""
        if call.depth >= MAX_MACRO_DEPTH or self._expanded_here > MAX_TOKENS_PER_MACRO:
            return False
        macro = self._macros[call.text]
        arguments = {f"#{number}": tokens for number, tokens in enumerate(_arguments(macro, stream), 1)}
        tokens = [
            part._replace(depth=max(part.depth, call.depth + 1))
            for token in macro.body
            for part in arguments.get(token.text, [token._replace(place=call.place)])
        ]
        self._expanded_here += len(tokens) + 1
        self._expanded += len(tokens) + 1
        if self._expanded > MAX_EXPANDED_TOKENS:
            raise InputError(f"its macros expand past the limit of {MAX_EXPANDED_TOKENS:,} tokens")
        stream.put_back(tokens)
        return True

    def _read_input(self, token: Token, stream: Stream) -> None:
        is_braced = stream.peek() == "{"
        name = joined(stream.argument())
        while not is_braced and re.fullmatch(r"[\w./-]", stream.peek(())):
            name += stream.take().text
        name = name.strip(' "')
        folders = self._path.parent, Path(token.place.file).parent
        paths = [folder / f"{name}{ending}" for folder in folders for ending in (".tex", "")]
        path = next(filter(os.path.isfile, paths), None)
        chain = self._open_files[token.place.file]
        try:
            if path is None:
                raise InputError("there is no such file")
            if os.path.realpath(path) in chain:
                raise InputError("it would include itself")
            if len(chain) > MAX_INPUT_DEPTH or self._inputs >= MAX_INPUTS:
                raise InputError(f"it is past the limits of {MAX_INPUTS} files, {MAX_INPUT_DEPTH} deep")
            text = text_in(path, max(MAX_BYTES - self._bytes, 0))
        except InputError as error:
            self._notes.append(Note(*token.place, f"cannot read {token.text}{{{name[:200]}}}: {error}"))
            return
        self._inputs += 1
        self._bytes += len(text)
        self._open_files[str(path)] = (*chain, os.path.realpath(path))
        stream.put_back(list(tex_tokens(text, Place(str(path), 1))))


def _name(stream: Stream) -> str:
    stream.takes("*")
    return joined(stream.argument()).strip()


def _with_arguments(stream: Stream) -> Macro:
    count = joined(stream.option() or []).strip()
    default = stream.option()
    return Macro(stream.argument(), ("",) * (int(count) if re.fullmatch("[1-9]", count) else 0), default=default)


def _with_pattern(stream: Stream) -> Macro:
    opening, ends = list[str](), list[str]()
    for token in stream.until("{"):
        if token.text.startswith("#"):
            ends.append("")
        elif token.text != " " and ends:
            ends[-1] = ends[-1] or token.text
        elif token.text != " ":
            opening.append(token.text)
    return Macro(stream.until("}"), tuple(ends), tuple(opening))


def _arguments(macro: Macro, stream: Stream) -> Iterator[list[Token]]:
    for text in macro.opening:
        stream.takes(text)
    if macro.ends and stream.peek() == "*":  # as in \abs*{x}
        stream.takes("*")
    for i, end in enumerate(macro.ends):
        if i == 0 and macro.default is not None:
            here = stream.option()
            yield macro.default if here is None else here
        else:
            yield stream.until(end) if end else stream.argument()


def _pass_false_branch(stream: Stream) -> None:
    depth = 1
    while stream and depth:
        text = stream.take().text
        depth += text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")
        depth -= text == r"\fi" or (text == r"\else" and depth == 1)
