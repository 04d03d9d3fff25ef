"""From a Laplace transform to the function's value, by the method that suits the transform and the point."""

from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from flint import acb, arb, ctx, fmpq

from symqueue.numeric.evaluator.balls import Real, sign, widened
from symqueue.numeric.evaluator.precision import estimated, per_precision, working
from symqueue.numeric.evaluator.program import real_of
from symqueue.numeric.methods.asymptotic import Unbounded
from symqueue.numeric.methods.roots import ODD_FACTOR
from symqueue.numeric.transforms import kinks, termwise
from symqueue.numeric.transforms.convergence import centres
from symqueue.numeric.transforms.delayed import Lattice, TooMuchWork
from symqueue.numeric.transforms.densities import density_of
from symqueue.numeric.transforms.laurent import NoExpansion
from symqueue.numeric.transforms.line import Line, proved_line, wanted_nats
from symqueue.numeric.transforms.nodes import VARIABLE, Integrated, Root, Shifted
from symqueue.numeric.transforms.pieces import NoRay, Piece, horizon_for, with_kinks
from symqueue.numeric.transforms.sizes import Weight
from symqueue.numeric.transforms.strip import MOST_BOXES
from symqueue.numeric.transforms.unfolding import Unfolded, with_delays, written_out
from symqueue.symbolic.transforms.transform import Transform

MOST_PIECES = 40
_LITTLE_WORK = 100_000
_WORK_OF_A_TERM = 60
_MOST_GROWTH = 2000  # the logarithm of the largest piece
_FEW_PIECES = 6
_MOST_FALL = 2**20  # in words of 32 bits


@dataclass(frozen=True)
class Curve:
    """A positive measure's distribution function (order -1), its density (order 0), or a derivative of that.

    `transform` is the measure's Laplace-Stieltjes transform in VARIABLE. It converges to the right of `rate`, and the
    error is small beside exp(rate x). `is_bounded` says that a density stays finite near every point.
    """

    transform: sp.Expr
    order: int
    rate: fmpq = fmpq(0)  # noqa: RUF009
    is_bounded: bool = False

    @property
    def formula(self) -> Unfolded:
        return with_kinks(written_out(self.transform)).times(VARIABLE**self.order)

    def __call__(self, x: Real) -> Real:
        """The value at x >= 0; at a jump, the one from the right."""
        horizon = self._horizon(x)
        obstacle: Exception = TooMuchWork()
        # The termwise error is absolute, so it must make up for the fall that the rate promises.
        fall = min(max(int((-self.rate * horizon * fmpq(3, 64)).floor()), 0), _MOST_FALL) * 32
        with working(ctx.prec + fall):
            work = _termwise_work(self.formula, horizon)
        if (work is None or work > _LITTLE_WORK) and self._is_past_its_kinks(x):
            term = _WORK_OF_A_TERM * (8 if self.formula.expression.has(Root) else 1)
            line = _whole_line(self, horizon, MOST_BOXES if work is None else min(int(work / term) // 8, MOST_BOXES))
            if isinstance(line, Line) and (work is None or line.terms * term < work):
                return line(x)
            obstacle = obstacle if isinstance(line, Line) else line
        if work is not None:
            with suppress(NoExpansion):
                arguments = self.formula, self.is_bounded or self.order < 0, horizon
                with working(ctx.prec + (fall or (termwise.bits_for_the_tail(*arguments) if self.order >= 0 else 0))):
                    return termwise.inverse_of(*arguments)(x)
        try:
            if x > 0 and not self.formula.delays and not isinstance(obstacle, Unbounded):
                raise obstacle
            return self._by_pieces(x)
        except NoRay:
            return self._estimate(x)
        except Unbounded:
            raise NoExpansion("its transform has no bound far up the imaginary axis, where poles could hide") from None

    def jump(self, x: Real) -> Real:
        """The measure's atom at x."""
        whole = Curve(self.transform, -1)
        return termwise.inverse_of(whole.formula, True, whole._horizon(x)).jump(x)

    def _is_past_its_kinks(self, x: Real) -> bool:
        """Whether the whole transform may be worth a try. The nearer x is to the delays, the longer its series."""
        longest = max((arb(real_of(delay)).upper() for _, delay in self.formula.delays), default=fmpq(0))
        return bool(x > 8 * longest or (x > 2 * longest and len(kinks.starts_up_to(self.formula, x)) > _FEW_PIECES))

    def _horizon(self, x: Real) -> fmpq:
        """At 0 any horizon will do, if it is short on the measure's own scale."""
        if abs(x) > 0 or (isinstance(x, arb) and not x.is_zero()):
            return horizon_for(x)
        formula = self.formula
        rates = [abs(real_of(rate)) for rate in (*centres(formula), *(1 / delay for _, delay in formula.delays))]
        return horizon_for(1 / (1024 * (sum(rates) if sum(rates) > 0 else fmpq(1))))

    def _by_pieces(self, x: Real) -> Real:
        """No series on a line converges at a kink, so each delayed piece is inverted on its own."""
        starts, lattice, total = kinks.starts_up_to(self.formula, x), Lattice.of(self.formula), fmpq(0)
        if len(starts) > MOST_PIECES:
            raise TooMuchWork
        if x > 0 and any(node.args[1] is not sp.oo for node in self.formula.expression.atoms(Integrated)):
            raise NoRay
        for ticks in starts:
            since = x - lattice.position(ticks)
            if sign(since) > 0:
                total += _piece_line(Piece(written_out(self.transform), self.order, ticks), horizon_for(since))(since)
            elif sign(since) == 0:
                total += kinks.at_the_start(self.formula, ticks)
        return total

    def _estimate(self, x: Real) -> arb:
        """For densities that allow no proof: two series that both reach past every kink and peak, and agree."""
        estimated("the inversion of a transform whose density has no continuation off the real axis")
        piece, earlier = Piece(written_out(self.transform), self.order), None
        horizon = horizon_for(x)
        ceiling = piece.ceiling_of_a_measure(self._edge(horizon))
        nats = wanted_nats(ceiling)
        frequency = _highest_frequency(piece.expression, x, nats)
        while True:
            line = _unproved_line(piece, ceiling.edge, horizon, frequency)
            value = line.sum(x)
            if earlier is not None and abs((value - earlier).mid()) < line.least_error * 2**12:
                return widened(value, abs(value - earlier) + line.error(x))
            earlier, frequency = value, 2 * frequency + int(float(line.start + line.lead))

    def _edge(self, horizon: fmpq) -> fmpq:
        step = ODD_FACTOR / horizon
        return step if abs(self.rate + step) < step / 2 else self.rate + step


@per_precision
def _termwise_work(formula: Unfolded, horizon: fmpq) -> float | None:
    if not formula.expression.has(Integrated, Shifted, Transform):
        with suppress(NoExpansion, TooMuchWork):
            return termwise.work_for(formula, horizon) * (8 if formula.expression.has(Root) else 1)
    return None


@per_precision
def _whole_line(curve: Curve, horizon: fmpq, most_boxes: int) -> Line | Exception:
    piece = Piece(written_out(curve.transform), curve.order)
    try:
        return proved_line(piece, piece.ceiling_of_a_measure(curve._edge(horizon)), horizon, 0, most_boxes)
    except (NoExpansion, Unbounded, TooMuchWork) as obstacle:
        return obstacle


@per_precision
def _piece_line(piece: Piece, horizon: fmpq) -> Line:
    """A piece need not be positive, and may grow although the sum of all does not."""
    edge = 1 / horizon
    while edge * horizon < _MOST_GROWTH:
        with suppress(Unbounded):
            ceiling = piece.ceiling_by_sectors(edge)
            return proved_line(piece, ceiling, horizon, float(edge * horizon))
        edge *= 2
    raise Unbounded


@per_precision
def _unproved_line(piece: Piece, edge: fmpq, horizon: fmpq, frequency: int) -> Line:
    ceiling = piece.ceiling_of_a_measure(edge)
    line = Line(piece, ceiling, horizon, wanted_nats(ceiling))
    line.start = line.start.max(frequency)
    return line


def _highest_frequency(expression: sp.Expr, x: Real, nats: float) -> int:
    """Enough to resolve the narrowest peak of a density, and the distance from x to the nearest kink."""
    densities = [node.args[:2] for node in expression.atoms(Integrated)]
    steps = [length for _, length in densities if length is not sp.oo] + [a for _, a in with_delays(expression).delays]
    widths, points = [arb(x)], [fmpq(0)]
    for _ in range(8):  # each further step smooths the function
        points = [point + real_of(step) for point in points[:200] for step in steps if point < 2 * x]
        widths += [abs(arb(x - point)) / nats for point in points]
    for formula, length in densities:
        density, whole = density_of(formula.expr, length), Weight(acb(1 / x))
        mesh, _ = density.mesh(whole, density.total(whole), ctx.prec)
        narrow = (pair for pair in mesh if pair[1].high - pair[1].low < 0.25)
        widths += [real_of(flank.scale) * arb(high).exp() * (high - low) / 16 for flank, (low, high, _) in narrow]
    narrowest = min(width.lower() for width in widths)
    if not narrowest * 10**6 > x:
        raise NoExpansion("x lies on, or too near, a kink of a density that has no continuation past its end")
    return int(float(1 / narrowest)) + 1
