from xml.etree import ElementTree

import sympy as sp

from symqueue import MarkovChain, Move, parse

SVG = "{http://www.w3.org/2000/svg}"


def drawn(chain):
    """The names of the states, the labels of the arrows, and the number of places with dots."""
    root = ElementTree.fromstring(chain._repr_mimebundle_()["image/svg+xml"])
    _, *texts = root.iter(f"{SVG}text")
    states, labels = (
        [text.text for text in texts if ("fill" in text.attrib) == is_label] for is_label in (False, True)
    )
    return states, labels, len(root.findall(f"{SVG}circle")) // 3


def test_symbolic_thresholds_show_with_their_neighbours():
    states, labels, dots = drawn(
        parse("MarkovChain({n: [0, K]}, [Move(lam, {n: n + 1}), Move(min(n, s), {n: n - 1})])")
    )
    assert states == ["0", "1", "2", "s-1", "s", "s+1", "K-1", "K"] and dots == 2
    assert [label for label in labels if label != "λ"] == ["1", "2", "3", "s - 1", "s", "s", "s", "s", "s"]
    assert labels.count("λ") == 9


def test_only_the_states_that_can_be_reached_are_drawn():
    moves = "[Move(1, {a: a - 1, b: b + 1}), Move(2, {a: a + 1, b: b - 1}), Move(mu, {a: a + 1, b: b - 1})]"
    states, labels, dots = drawn(parse(f"MarkovChain({{a: [0, 2], b: [0, 2]}}, {moves}, start={{a: 2}})"))
    assert (states, sorted(labels), dots) == (["0, 2", "1, 1", "2, 0"], ["1", "1", "2 + μ", "2 + μ"], 0)


def test_names_stay_text():
    n, rate = sp.Symbol("</title><b>"), sp.Symbol("<script>&")
    _, labels, dots = drawn(MarkovChain({n: [0, sp.oo]}, [Move(rate, {n: n + 1})]))
    assert labels == ["'<script>&'"] * 3 and dots == 1


def test_a_chain_with_no_picture_is_typeset():
    bundle = parse("MarkovChain({a: [0, 1], b: [0, 1], c: [0, 1]}, [Move(1, {a: 1})])")._repr_mimebundle_()
    assert sorted(bundle) == ["text/latex", "text/plain"]
