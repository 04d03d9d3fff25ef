"""What the text of a heading says: a symbol, values such as rho=0.5, or the two symbols of a corner."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from symqueue.auditing.figures import starts_as_number
from symqueue.auditing.pages import Datum
from symqueue.writing.words import greek_name

Key = TypeVar("Key")

_LONGEST_LABEL = 500
_UNIT = re.compile(r"\s+\([^()%]*\)$|\s*\[[^\[\]%]*\]$")
_BETWEEN_SETTINGS = re.compile(r"[;)]|(?<!\d)\(|:(?!\d)|,(?!\s*[\d.])|\sand\s")
# A list, since any words at all would take "log x" or "Error in x" for x. After a time, (s) is a unit.
_DESCRIPTION = re.compile(
    r"\d+:\s*|(?:(?:offered |traffic )?load|traffic intensity|(?:server )?utili[sz]ation|"
    r"(?:arrival|service|retrial|abandonment) rate|(?:(?:number|no\.) of )?(?:servers|phases|stages|sources)|"
    r"capacity|buffer size|shape|(?:time|threshold|level|patience)(?!\W+(?:[smhd]|ms|min|sec)\W*$))[,:]?\s+",
    re.IGNORECASE,
)
_BACKSLASH = re.compile(r"\\(?:textbackslash|backslash|setminus)|[∖＼⧵]")


@lru_cache(maxsize=4096)
def symbol_in(label: str, names: tuple[str, ...]) -> str | None:
    return next(iter(matched(names, {0: label})), None)


def settings_in(label: str, names: tuple[str, ...]) -> tuple[dict[str, Datum], str]:
    """The values that a heading such as "Wait, rho=0.5" gives to symbols, and its other words."""
    if "=" not in label or len(label) > _LONGEST_LABEL:
        return {}, label
    settings, words = {}, []
    for clause in _BETWEEN_SETTINGS.split(re.sub(r"\s*=\s*", "=", label.replace("$", ""))):
        parts = clause.split()
        for part in parts if all("=" in part for part in parts) else [clause.strip()]:
            written, _, value = part.partition("=")
            name = symbol_in(written, names)
            if name in settings:
                return {}, label
            if name and starts_as_number(Datum(value)):
                settings[name] = Datum(value)
            else:
                words.append(part)
    return settings, " ".join(words) if settings else label


def mentions(label: str, names: tuple[str, ...]) -> bool:
    """Whether any of the symbols stands before an equals sign."""
    return any(symbol_in(word, names) for word in re.findall(r"([^\s,;:(=]+)\s*=", label[:_LONGEST_LABEL]))


def named_with_a_number(label: str, names: tuple[str, ...]) -> set[str]:
    """The symbols that words such as "rho: 0.8" or "arrival rate raised to 2" may set."""
    if not re.search(r"[\d∞½¼¾]|\binf", label):
        return set()
    words = re.findall(r"[^\W\d_]+|\d+", label[:_LONGEST_LABEL])
    phrases = (" ".join(words[start : start + count]) for start in range(len(words)) for count in (1, 2, 3))
    return {name for phrase in phrases if (name := symbol_in(phrase, names))}


def corner_in(label: str, names: tuple[str, ...]) -> tuple[str, str] | None:
    r"""The symbols of the rows and of the columns, in a head such as x\rho."""
    if len(label) > _LONGEST_LABEL or (
        label.count("$") == 2 and label[0] == label[-1] == "$" and not _BACKSLASH.search(label)
    ):
        return None  # $x\rho$ is a product
    label = _BACKSLASH.sub(r" \\ ", label)
    for sign in re.finditer(r"\\", label):
        down, across = symbol_in(label[: sign.start()], names), symbol_in(label[sign.end() :], names)
        if down and across and down != across:
            return down, across
    return None


def matched(names: Sequence[str], labels: Mapping[Key, str]) -> dict[str, list[Key]]:
    """The closest spelling wins, so K and k stay apart where the file keeps them apart."""
    found: dict[str, list[Key]] = {}
    free = dict(labels)
    spellings: list[Callable[[str], str]] = [str.strip, _loosely, lambda text: _loosely(text).casefold(), _undescribed]
    for spelled in spellings:
        wanted = [name for name in names if name not in found]
        keys = {index: spelled(label) for index, label in free.items()} if wanted else {}
        for name in wanted:
            own = _loosely(name) if spelled is _undescribed else spelled(name)  # "Load A" does not ask for "Time A"
            indices = [index for index, key in keys.items() if key == own]
            if indices and sum(spelled(other) == spelled(name) for other in wanted) == 1:
                found[name] = indices
                free = {index: label for index, label in free.items() if index not in indices}
    return found


def _undescribed(label: str) -> str:
    """The symbol in "Load (ρ)", "Time x" or "2:x"."""
    found = _DESCRIPTION.match(label[:_LONGEST_LABEL])
    return _loosely(re.sub(r"^\(([^()]*)\)", r"\1", label[found.end() :]) if found else label)


@lru_cache(maxsize=4096)
def _loosely(label: str) -> str:
    """Without a unit, markup or spaces, and with Greek letters by name."""
    if len(label) > _LONGEST_LABEL:
        return label
    label = re.sub(r"[\s$\\{}_`\"]|^[#*]+|\*\*$", "", _UNIT.sub("", unicodedata.normalize("NFKC", label).strip()))
    label = "".join(greek_name(sign) or sign for sign in label)
    return label[0] + "ambda" if label.lower() in ("lam", "lamda", "lmbda") else label
