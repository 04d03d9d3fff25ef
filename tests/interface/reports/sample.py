"""A small derivation with every kind of step and cell, and a reader of the page that it gives."""

from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import sympy as sp

from symqueue import MG1, Cell, Curve, Derivation, Exponential, General, Misprint, Noise, Reproduced

x, lam, mu = sp.symbols("x lambda mu", positive=True)


def sample():
    d = Derivation("mine", "A title", "An author")
    d.premise("law", "the law", sp.Eq(sp.Function("G")(x), 1 - sp.exp(-mu * x)), kind="theorem")
    d.claim("wait", "the wait", MG1(lam, Exponential(mu)).waiting_time.mean(), 1 / (mu - lam) - 1 / mu)
    d.refutation("guess", "a guess", x**2, x, relation=">=")
    d.refutation("slope", "the slope is 2x", sp.diff(x**2, x), x, erratum="transcription")
    d.table(
        "roots",
        "Square roots",
        [
            Cell("2", "root", "1.4412", sp.sqrt(2), [Misprint("1.4412", 2 * sp.cos(sp.pi / 4), "swapped digits")]),
            Cell("2", "square", "4", 4),
            Cell("3", "root", "1.7000", sp.sqrt(3), [Reproduced("rounded early", 1.7)]),
            Cell("5", "root", "2.24", sp.sqrt(5)),
            Cell("5", "square", "25.1", 25, [Noise("simulated", 0.2)]),
        ],
    )
    d.figure("square", "A parabola", "side", "area", lambda: [Curve("exact", [0, 1, 2], [0, 1, 4])])
    d.finding("It all holds.")
    return d


def marked_up(text):
    d = Derivation(text, text, text)
    d.premise("p" + text, text, sp.Function(text)(x))
    d.claim("c" + text, text, sp.Symbol(text), 0)
    d.refutation("e" + text, text, General("S").mean(), 0, erratum="paper")
    d.table(text, text, [Cell(text, text, "1.1", 1, [Noise(text, 1)])])
    d.figure(text, text, text, text, lambda: [Curve(text, [0, 1], [0, 1])])
    d.finding(text)
    return d


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.builder, self.open = TreeBuilder(), []

    def handle_starttag(self, tag, attrs):
        self.builder.start(tag, dict(attrs))
        self.open.append(tag)
        if tag in ("meta", "input"):
            self.handle_endtag(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag
        self.builder.end(tag)

    def handle_data(self, data):
        if self.open:
            self.builder.data(data)


def tree(page):
    """Fails unless every tag is closed in order."""
    reader = _Reader()
    reader.feed(page)
    assert reader.open == []
    return reader.builder.close()


def words(element):
    return " ".join("".join(element.itertext()).split())
