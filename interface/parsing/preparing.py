"""From the texts of one statement, in either notation, to trees that share their symbols, laws and definitions."""

import ast
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from symqueue.parsing.characters import refuse_joined_letters, refuse_lookalikes
from symqueue.parsing.definitions import Definition, expand, head_of, split_definition
from symqueue.parsing.kendall import with_named_letters
from symqueue.parsing.laws import put_laws, roles_in
from symqueue.parsing.names import Usage, spelled_out, spellings
from symqueue.parsing.notation import parts_of
from symqueue.parsing.plain import Expander, starred_in, usage_in
from symqueue.parsing.syntax import places, too_deep, tree_of
from symqueue.parsing.tokens import Part, rows_in, tokens_of
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.laws.distribution import Distribution, as_law

_TRANSFORM_VARIABLES = ("s", "theta", "θ")


class Setting(NamedTuple):
    """What a text is read together with."""

    texts: tuple[str, ...] = ()
    definitions: tuple[str, ...] = ()
    laws: tuple[Distribution, ...] = ()
    """Those that were given as objects. The last definitions hold their names."""


class Prepared(NamedTuple):
    tree: ast.Expression
    reading: str | None
    """The same in plain text, for LaTeX and for whatever else could have been meant otherwise."""


def setting_of(texts: Iterable[Any], let: Any = ()) -> Setting:
    """`let` is one definition such as "rho = lam/mu", several, or a dict from names to texts or to laws."""
    given = list(let.items()) if isinstance(let, Mapping) else let if isinstance(let, list | tuple) else [let]
    definitions, laws = [], []
    for entry in given:
        match entry:
            case str():
                definitions.append(entry)
            case (str(name), str(text)):
                definitions.append(f"{name} = {text}")
            case (str(name), law) if hasattr(law, "cdf"):
                laws.append((f"{name} = 0", law if isinstance(law, Distribution) else as_law(law, name)))
            case _:
                raise InputError(f'let must be text such as "rho = lam/mu", or a list of such texts, got {shown(let)}')
    written = tuple(text for text in texts if isinstance(text, str))
    return Setting(written, (*definitions, *(head for head, _ in laws)), tuple(law for _, law in laws))


def prepared(text: str, setting: Setting | None = None) -> Prepared:
    """The tree must not be changed, since it is kept for the next point of a table."""
    texts, definitions, laws = setting or Setting()
    if not isinstance(text, str):
        raise InputError(f"parse needs text, got {shown(text)}")
    return _prepared(Setting(texts if text in texts else (text, *texts), definitions, laws))[text]


def readings(setting: Setting) -> list[str]:
    """How each text and each definition was read, where that needs saying."""
    return [found.reading for found in _prepared(setting).values() if found.reading]


@lru_cache(maxsize=64)
def _prepared(setting: Setting) -> dict[str, Prepared]:
    try:
        return _Statement(setting).prepared()
    except RecursionError:
        raise too_deep() from None


class _Statement:
    def __init__(self, setting: Setting) -> None:
        self._texts = list(dict.fromkeys(setting.texts))
        self._laws = setting.laws
        self._written = [*self._texts, *setting.definitions]
        halves = list(map(split_definition, setting.definitions))
        self._heads = [head_in(head) for head, _ in halves]
        self._parts = [*map(parts_of, self._texts), *(parts_of(body) for _, body in halves)]
        bare = [
            tokens_of([part._replace(text="") if part.is_latex else part for part in parts]) for parts in self._parts
        ]
        self._typed = {token.text for tokens in bare for row in rows_in(tokens) for token in row}
        self._typed |= {word for head, _ in halves if not re.search(r"[$\\{]", head) for word in re.split(r"\W", head)}
        names = [name for name in self._typed if name.isidentifier()]
        refuse_lookalikes(names)
        refuse_joined_letters([name for name in names if name not in dict(self._heads)])
        self._starred = starred_in(bare)
        self._usage = self._with_definitions(usage_in(bare))
        self._tokens = [tokens_of([_translated(part, self._usage) for part in parts]) for parts in self._parts]

    def _with_definitions(self, usage: Usage) -> Usage:
        functions = {spelled_out(name) for name, parameters in self._heads if parameters}
        numbers = {spelled_out(name) for name, parameters in self._heads if not parameters}
        return Usage(usage.functions | functions, usage.numbers | numbers, defined=frozenset(functions | numbers))

    def prepared(self) -> dict[str, Prepared]:
        transforms = self._transforms()
        explicit = self._explicit(transforms)
        trees = self._trees(explicit)
        count = len(self._texts)
        for tree, law in zip(reversed(trees), reversed(self._laws), strict=False):
            tree.body = ast.Constant(law)
        definitions = [Definition(*head, tree) for head, tree in zip(self._heads, trees[count:], strict=True)]
        expand(trees[:count], self._respelled(trees, definitions))
        put_laws(trees[:count])
        heads = [""] * count + [f"{definition.head} = " for definition in definitions]
        found: dict[str, Prepared] = {}
        for i, text in enumerate(self._written):
            has_transform = any(name in transforms for name, _ in starred_in([self._tokens[i]]))
            is_shown = has_transform or any(part.is_latex for part in self._parts[i])
            reading = explicit[i].strip()
            reading = reading[1:-1] if len(self._parts[i]) == 1 and self._parts[i][0].is_latex else reading
            found.setdefault(text, Prepared(trees[i], heads[i] + reading if is_shown else None))
        return found

    def _explicit(self, transforms: Collection[str]) -> list[str]:
        return list(map(Expander(self._usage, transforms).text, self._tokens))

    def _trees(self, explicit: Sequence[str]) -> list[ast.Expression]:
        return [with_named_letters(tree) for tree in map(tree_of, explicit, self._written)]

    def _transforms(self) -> set[str]:
        """The names for which S*(...) is a transform: laws, and in S*(s) any that is nowhere a number."""
        if not self._starred:
            return set()
        laws, _ = roles_in(self._trees(self._explicit(())))
        likely = {name for name, argument in self._starred if name in laws or argument in _TRANSFORM_VARIABLES}
        return likely and likely - roles_in(self._trees(self._explicit(likely)))[1]

    def _respelled(self, trees: Sequence[ast.Expression], definitions: Sequence[Definition]) -> list[Definition]:
        nodes = [place.node for tree in trees for place in places(tree) if place.name]
        in_heads = [name for definition in definitions for name in (definition.name, *definition.parameters)]
        chosen = spellings([*(node.id for node in nodes), *in_heads], self._typed)
        for node in nodes:
            vars(node)["typed"], node.id = node.id, chosen[node.id]
        return [
            Definition(chosen[name], tuple(chosen[parameter] for parameter in parameters), body)
            for name, parameters, body in definitions
        ]


def _translated(part: Part, usage: Usage) -> Part:
    if not part.is_latex:
        return part
    from symqueue.parsing.latex.relations import translated  # plain text need not wait for the grammar

    return part._replace(text=translated(part.text, usage))


def head_in(written: str) -> tuple[str, tuple[str, ...]]:
    """The name and the parameters on the left of a definition, in either notation."""
    return head_of(written, _head_text)


def _head_text(written: str) -> str:
    parts = parts_of(written)
    if len(parts) != 1 or not parts[0].is_latex:
        return written
    from symqueue.parsing.latex.relations import translated_head

    return translated_head(parts[0].text)
