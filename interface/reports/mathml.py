"""LaTeX as the MathML that browsers typeset by themselves, and how wide it comes out."""

import html
import re
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

# Only what places a sign; nothing that links or styles.
_KEPT = {"stretchy", "form", "mathvariant", "width", "linethickness", "accent", "minsize", "maxsize", "movablelimits"}
_SCRIPTS = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_TALL = ("mfrac", "mtable", "msqrt", "mroot")
_SPACED = set("+−=<>≤≥≠·⋅∈∧∨")


class UntypesettableError(Exception):
    """The formula must be shown as plain text."""


def mathml(latex: str) -> str:
    return f'<math displaystyle="true">{_markup(_tree(latex))}</math>'


@lru_cache(maxsize=4096)
def width(latex: str) -> float:
    """Roughly, in ems."""
    return _width(_tree(latex))


@lru_cache(maxsize=4096)
def _tree(latex: str) -> Element:
    try:
        (row,) = convert_to_element(re.sub(r"\\mathrm(?=\{[A-Za-z]+\})", r"\\operatorname", latex))
    except Exception as error:  # the library's errors share no base
        raise UntypesettableError(latex) from error
    for element in row.iter():
        element.text = html.unescape(element.text or "")
        if "\\" in element.text:  # a command that the library does not know
            raise UntypesettableError(latex)
    for element in row.iter():
        _mend_sign(element)
        _mend_group(element)
    return row


def _mend_sign(element: Element) -> None:
    """Where browsers would differ from TeX."""
    text = element.text or ""
    if element.tag == "mi" and len(text) == 1 and "Α" <= text <= "Ω":
        element.set("mathvariant", "normal")
    if element.tag == "mo" and text.isalpha():  # a function's name, which takes no space around it
        element.tag, element.attrib = "mi", {"mathvariant": "normal"}
    if element.tag == "mo" and text == "/":
        element.tag = "mi"
    if text == "*":
        element.text = "∗"


def _mend_group(element: Element) -> None:
    if element.tag == "msup" and set(element[-1].text or "x") <= set("′″‴"):  # a prime is raised already
        element.tag = "mrow"
    if element.tag == "msubsup" and element[0].text in ("∑", "∏"):
        element.tag = "munderover"
    for before, sign in pairwise(element):
        if sign.text == "−" and before.tag == "mo" and (before.text in ("(", "[", ",") or before.text in _SPACED):
            sign.set("form", "prefix")
    fences = [sign for sign in element if sign.get("fence")]
    if fences and not any(part.tag in _TALL or part.text in ("∫", "∑", "∏") for part in element.iter()):
        for fence in fences:  # one that may stretch takes the room of its widest form
            fence.attrib = {"stretchy": "false"}


def _markup(element: Element) -> str:
    """The library's own output leaves < and & as they are."""
    inner = html.escape(element.text or "") + "".join(map(_markup, element))
    if element.tag == "mrow" and len(element) == 1 and element[0].tag != "mo":
        return inner
    kept = "".join(f' {name}="{html.escape(value)}"' for name, value in element.items() if name in _KEPT)
    return f"<{element.tag}{kept}>{inner}</{element.tag}>"


def _width(element: Element) -> float:
    parts = list(map(_width, element))
    if element.tag in ("mfrac", "mtable"):
        return max(parts, default=0) + 0.3
    if element.tag in _SCRIPTS and len(parts) > 1:
        return parts[0] + 0.75 * max(parts[1:])
    text = element.text or ""
    return sum(parts) + (1.25 if text in _SPACED else 0.55 * len(text)) + (element.tag in ("msqrt", "mtd"))
