"""How IPython and Jupyter show results. The layers below cannot import the printers, so the methods are set here."""

import textwrap
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symqueue.derivations.checking.check import CheckResult
from symqueue.symbolic.core.conditioned import Conditioned
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.writing.diagram import diagram
from symqueue.writing.latex import words_latex
from symqueue.writing.textbook import Textbook, rearranged, textbook


def _latex(result: sp.Basic) -> str:
    return textbook(result)._repr_latex_()


def _bundle(result: sp.Basic, **_: Any) -> dict[str, str]:
    """IPython would look for `_repr_pretty_` on `__class__`, which for a result is SymPy's own."""
    form = textbook(result)
    return {"text/plain": form.text(), "text/latex": form._repr_latex_()}


def _chain_bundle(chain: MarkovChain, **_: Any) -> dict[str, str]:
    """Beside a diagram there is no LaTeX, which some notebooks would show in its place."""
    picture = diagram(chain)
    return _bundle(chain) if picture is None else {"text/plain": textbook(chain).text(), "image/svg+xml": picture}


def _chain_latex(chain: MarkovChain) -> str | None:
    return _latex(chain) if diagram(chain) is None else None


def _verdict_latex(result: CheckResult) -> str:
    """A side that was typed keeps its shape, or the reader could not tell what was judged."""
    statement = result._statement
    sides = (
        rearranged(side, result.conditions) if side in statement.sources else side
        for side in (statement.lhs, statement.rhs)
    )
    claim = Relational.ValidRelationOperator[statement.relation](*sides, evaluate=False)
    first, *more = map(words_latex, textwrap.wrap(f": {result.reason}", 90, break_long_words=False))
    rows = [rf"\displaystyle {Textbook(claim, (), result.conditions).latex()}", rf"\textbf{{{result.verdict}}}{first}"]
    return r"$\begin{array}{l} " + r" \\ ".join(rows + more) + r" \end{array}$"


for _kind in (Conditioned, Measure, Parametric):
    _kind._repr_latex_, _kind._repr_mimebundle_ = _latex, _bundle
MarkovChain._repr_latex_, MarkovChain._repr_mimebundle_ = _chain_latex, _chain_bundle
CheckResult._repr_latex_ = _verdict_latex  # type: ignore[attr-defined]
