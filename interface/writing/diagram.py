"""The transition diagram of a chain with one or two variables, as SVG.

Large numbers stand in for the symbols among its bounds and thresholds. An axis shows the values near each of those, and
dots where the pattern continues.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from html import escape
from itertools import product
from math import hypot
from typing import NamedTuple

import sympy as sp

from symqueue.symbolic.core.errors import PrecisionError, SymqueueError
from symqueue.symbolic.core.growth import substituted
from symqueue.symbolic.models.chain import MarkovChain
from symqueue.symbolic.models.chain.ranges.outline import Outline, switches_in
from symqueue.symbolic.models.chain.ranges.regions import Region, as_fact, cases
from symqueue.symbolic.models.chain.variables import variables_in
from symqueue.writing.plain import TextPrinter

_SPACING = 12
"""Between the numbers that stand in for symbols."""
_MOST_SHOWN_WHOLE = (8, 5)
_MOST_THRESHOLDS = 3
_MOST_STATES_EXPLORED = 20_000
_LONGEST_LABEL = 28
_LETTER = 7
_HALF_HEIGHT = 14
_ROW = 100
_MARGIN = 30
_HALO = 'stroke="white" stroke-width="3" paint-order="stroke"'

Cell = tuple[int, ...]


class _Tick(NamedTuple):
    """A value of a variable. Where the diagram has dots, it is a value next to those that are shown."""

    number: int
    value: sp.Expr
    place: int
    is_shown: bool


@lru_cache(maxsize=4)
def diagram(chain: MarkovChain) -> str | None:
    """None for a chain that has no such picture."""
    with suppress(SymqueueError):
        if len(chain.bounds) <= 2:
            return _Diagram(chain).svg()
    return None


class _Diagram:
    def __init__(self, chain: MarkovChain) -> None:
        self._outline = outline = Outline(chain)
        in_bounds = sp.Tuple(*(high for _, high in outline.bounds.values())).free_symbols
        symbols = sorted(outline.wholes.values(), key=lambda symbol: symbol in in_bounds)
        self._numbers = {symbol: sp.Integer(_SPACING * rank) for rank, symbol in enumerate(symbols, 1)}
        # The longer axis lies across the page.
        self._variables = sorted(
            outline.bounds, key=lambda v: -(outline.bounds[v][1] - outline.bounds[v][0]).xreplace(self._numbers)
        )
        self._axes = [
            self._axis(variable, most) for variable, most in zip(self._variables, _MOST_SHOWN_WHOLE, strict=False)
        ]
        reached = self._reached(substituted(chain, {old: self._numbers[own] for old, own in outline.wholes.items()}))
        self._states = [ticks for ticks in product(*self._axes) if reached is None or _numbers(ticks) in reached]
        self._printer = TextPrinter([chain])
        self._nodes = {_cell(ticks): self._name(ticks) for ticks in self._states if _is_shown(ticks)}
        self._arrows = {ends: self._text(sp.Add(*rates)) for ends, rates in self._rates().items()}
        self._half_width = max(_HALF_HEIGHT, 6 + _LETTER * max(map(len, self._nodes.values())) // 2)
        self._column = 2 * self._half_width + max(70, 24 + _LETTER * max(map(len, self._arrows.values()), default=0))

    def _axis(self, variable: sp.Symbol, most: int) -> list[_Tick]:
        outline, (low, high) = self._outline, self._outline.bounds[variable]
        gaps = (
            gap for gap in switches_in(sp.Tuple(*outline.moves)) if variables_in(gap) == {variable} and as_fact(gap)
        )
        roots = [variable - gap / gap.coeff(variable) for gap in gaps]
        anchors = [outline.start[variable], *[root for root in roots if root.is_integer][:_MOST_THRESHOLDS]]
        wanted = [low + k for k in range(most if high - low in range(most) else 3)]
        wanted += [anchor + k for anchor in anchors for k in (-1, 0, 1)] + ([] if high is sp.oo else [high - 1, high])
        least, greatest = (end.xreplace(self._numbers) for end in (low, high))
        values = {value.xreplace(self._numbers): value for value in wanted}
        shown = {int(number): value for number, value in values.items() if least <= number <= greatest}
        shown |= {
            number + 1: value + 1 for number, value in shown.items() if number + 2 in shown and number + 1 not in shown
        }
        ticks, place = list[_Tick](), 0
        for number, value in sorted(shown.items()):
            if ticks and not ticks[-1].is_shown:
                ticks.append(_Tick(number - 1, value - 1, place - 1, False))
            ticks.append(_Tick(number, value, place, True))
            if number + 1 not in shown and number < greatest:
                ticks.append(_Tick(number + 1, value + 1, place := place + 1, False))
            place += 1
        return ticks

    def _reached(self, chain: MarkovChain) -> set[Cell] | None:
        """None if the states are too many to tell."""
        from symqueue.symbolic.models.chain.states import explore  # which loads SciPy

        near = [variable <= axis[-1].number + 2 for variable, axis in zip(self._variables, self._axes, strict=True)]
        try:
            space = explore(chain, sp.And(*near), _MOST_STATES_EXPLORED)
        except PrecisionError:
            return None
        rows = [list(chain.bounds).index(variable) for variable in self._variables]
        return set(map(tuple, space.states[rows].T.tolist()))

    def _rates(self) -> dict[tuple[Cell, Cell], list[sp.Expr]]:
        fixed = Region().where(*(side * (symbol - n) for symbol, n in self._numbers.items() for side in (1, -1)))
        by_number = [{tick.number: tick for tick in axis} for axis in self._axes]
        found = defaultdict(list)
        for ticks, move in product(self._states, self._outline.moves):
            state = {variable: tick.value for variable, tick in zip(self._variables, ticks, strict=True)}
            ((_, step),) = cases(fixed, partial(self._outline.step, move=move, state=state))
            if step is None or step.rate == 0:
                continue
            numbers = [step.reached[variable].xreplace(self._numbers) for variable in self._variables]
            new = [
                known.get(n) or _dots_at(n, axis) for n, known, axis in zip(numbers, by_number, self._axes, strict=True)
            ]
            if _is_shown(ticks) or _is_shown(new):
                found[ticks, _cell(new)].append(step.rate)
        # Two hidden states share their dots, and the first speaks for both.
        return {(_cell(ticks), end): rates for (ticks, end), rates in reversed(found.items()) if _cell(ticks) != end}

    def _text(self, expression: sp.Expr) -> str:
        text = self._printer.doprint(self._outline.outward(expression))
        return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"

    def _name(self, ticks: tuple[_Tick, ...]) -> str:
        values = dict(zip(self._variables, ticks, strict=True))
        pairs = (values[variable].value.as_coeff_Add() for variable in self._outline.bounds)
        names = (
            str(shift) if rest == 0 else self._text(rest) + f"{int(shift):+}" * bool(shift) for shift, rest in pairs
        )
        return ", ".join(names)

    def _centre(self, cell: Cell) -> tuple[float, float]:
        """The second variable rises from the bottom."""
        height = self._axes[1][-1].place - cell[1] if cell[1:] else 0
        return cell[0] * self._column, height * _ROW

    def svg(self) -> str:
        drawn = [*self._drawn_arrows(), *self._drawn_states()]
        (left, right), (top, bottom) = (
            (min(side), max(side)) for side in zip(*(point for _, point in drawn), strict=True)
        )
        left, top = left - self._column / 2, top - _MARGIN - 16
        width, height = right + self._column / 2 - left, bottom + _MARGIN - top
        title = escape(f"states: {', '.join(map(self._text, self._outline.bounds))}")
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" role="img" '
                f'viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" style="max-width: 100%; height: auto" '
                'font-family="sans-serif" font-size="12" text-anchor="middle">',
                f"<title>Transition diagram, {title}</title>",
                f'<rect x="{left:.0f}" y="{top:.0f}" width="{width:.0f}" height="{height:.0f}" fill="white"/>',
                f'<text x="{left + 8:.0f}" y="{top + 16:.0f}" text-anchor="start" fill="#666">{title}</text>',
                *(element for element, _ in drawn),
                "</svg>",
            ]
        )

    def _drawn_states(self) -> Iterator[tuple[str, tuple[float, float]]]:
        start = tuple(self._outline.start[variable].xreplace(self._numbers) for variable in self._variables)
        touched = {cell for ends in self._arrows for cell in ends}
        for cell, ticks in {_cell(ticks): ticks for ticks in self._states}.items():
            x, y = self._centre(cell)
            if cell in self._nodes:
                yield (
                    (
                        f'<rect x="{x - self._half_width:.0f}" y="{y - _HALF_HEIGHT:.0f}" '
                        f'width="{2 * self._half_width}" '
                        f'height="{2 * _HALF_HEIGHT}" rx="{_HALF_HEIGHT}" fill="#eef3fa" stroke="#234" '
                        f'stroke-width="{2.5 if _numbers(ticks) == start else 1}"/>'
                        f'<text x="{x:.0f}" y="{y + 4:.0f}">{escape(self._nodes[cell])}</text>'
                    ),
                    (x, y),
                )
            elif cell in touched or not any(tick.is_shown for tick in ticks):
                across, up = not ticks[0].is_shown, bool(ticks[1:]) and not ticks[1].is_shown
                dots = (f'<circle cx="{x + k * across:.0f}" cy="{y - k * up:.0f}" r="1.5"/>' for k in (-7, 0, 7))
                yield "".join(dots), (x, y)

    def _drawn_arrows(self) -> Iterator[tuple[str, tuple[float, float]]]:
        """An arrow bends to its left if another comes back, or if it would cross a state."""
        for (source, target), label in sorted(self._arrows.items()):
            (x0, y0), (x1, y1) = self._centre(source), self._centre(target)
            length = hypot(x1 - x0, y1 - y0)
            across, down = (y1 - y0) / length, (x0 - x1) / length
            steps = max(abs(new - old) for old, new in zip(source, target, strict=True))
            bend = 24 + 26 * steps if steps > 1 else 22 * ((target, source) in self._arrows)
            control = (x0 + x1) / 2 + bend * across, (y0 + y1) / 2 + bend * down
            tail, tip = self._edge(source, control), self._edge(target, control)
            along = 0.5 if source[1:] == target[1:] or source[0] == target[0] else 0.35  # diagonals cross in the middle
            x, y = (
                (1 - along) ** 2 * a + 2 * along * (1 - along) * b + along**2 * c
                for a, b, c in zip(tail, control, tip, strict=True)
            )
            x, y = x + across * (6 + _LETTER * len(label) / 2), y + down * 9
            yield (
                (
                    f'<path d="M{_pair(tail)} Q{_pair(control)} {_pair(tip)}" fill="none" stroke="#567"/>'
                    f'<path d="{_arrowhead(control, tip)}" fill="#567"/>'
                    f'<text x="{x:.0f}" y="{y + 4:.0f}" fill="#922" {_HALO}>'
                    f"{escape(label)}</text>"
                ),
                (x, y),
            )

    def _edge(self, cell: Cell, towards: tuple[float, float]) -> tuple[float, float]:
        (x, y), half_width = self._centre(cell), self._half_width if cell in self._nodes else _HALF_HEIGHT
        dx, dy = towards[0] - x, towards[1] - y
        share = 1 / hypot(dx / (half_width + 2), dy / (_HALF_HEIGHT + 3))
        return x + share * dx, y + share * dy


def _dots_at(number: sp.Expr, axis: list[_Tick]) -> _Tick:
    return next(tick for tick in reversed(axis) if tick.number < number)


def _numbers(ticks: Sequence[_Tick]) -> Cell:
    return tuple(tick.number for tick in ticks)


def _cell(ticks: Sequence[_Tick]) -> Cell:
    return tuple(tick.place for tick in ticks)


def _is_shown(ticks: Sequence[_Tick]) -> bool:
    return all(tick.is_shown for tick in ticks)


def _pair(point: tuple[float, float]) -> str:
    return f"{point[0]:.1f},{point[1]:.1f}"


def _arrowhead(behind: tuple[float, float], tip: tuple[float, float]) -> str:
    dx, dy = (
        (end - start) / hypot(tip[0] - behind[0], tip[1] - behind[1]) for start, end in zip(behind, tip, strict=True)
    )
    corners = [(tip[0] - 8 * dx + side * dy, tip[1] - 8 * dy - side * dx) for side in (3, -3)]
    return f"M{_pair(tip)} L{_pair(corners[0])} L{_pair(corners[1])} Z"
