"""The convolution of H with a measure, by the method that suits the service law and the point."""

from flint import arb, ctx, fmpq

from symqueue.numeric.general.atomic import by_atoms
from symqueue.numeric.general.forcing import Forcing
from symqueue.numeric.general.inversion import Grid, aim, base_terms, converge, working_bits
from symqueue.numeric.general.kinked import Expansion
from symqueue.numeric.general.poles import by_poles
from symqueue.numeric.general.service import Queue, log2_above
from symqueue.numeric.precision import estimated
from symqueue.symbolic.errors import PrecisionError

_MOST_TERMS = 40_000
_MOST_TERMS_BY_QUADRATURE = 5_000
_BITS_PER_KINK = 4  # that H gains in smoothness each time x passes the last kink again


def convolve(queue: Queue, forcing: Forcing, x: fmpq, slack: fmpq, growth: fmpq) -> arb:
    """The integral of H(x - t) against the forcing, over [0, x]. It should grow about like exp(growth x).

    The true point lies within `slack` of x.
    """
    for method in (by_poles, by_atoms):
        if (proved := method(queue, forcing, x, slack, growth)) is not None:
            return proved
    if not queue.service.parts:
        estimated("Laplace inversion, so many service times away from 0")
    value = _by_inversion(queue, forcing, x, slack, growth)
    drift = slack * (1 / x + abs(growth) + queue.rate()) if x else 0
    return value * (1 + arb(0, 16) * drift)


def _by_inversion(queue: Queue, forcing: Forcing, x: fmpq, slack: fmpq, growth: fmpq) -> arb:
    cheap = all(part.is_cheap for part in (*queue.service.parts, *forcing.law.parts))
    most = _MOST_TERMS if cheap else _MOST_TERMS_BY_QUADRATURE
    kinks = [kink for kink in (*queue.service.kinks(), *forcing.law.kinks()) if kink < 2 * x]
    smooth = x > 0 and (not kinks or _BITS_PER_KINK * x > aim() * max(kinks))
    methods = [
        lambda: _directly(queue, forcing, x, growth, most),
        lambda: Expansion(queue, forcing, x, slack, growth).value(most // 4),
    ]
    first, second = methods if smooth else reversed(methods)
    try:
        return first()
    except PrecisionError:
        # On a kink, an inversion would converge to the middle of a jump.
        if not kinks or (not smooth and x <= 2 * max(kinks) and _on_a_kink(x, slack, kinks)):
            raise
        return second()


def _on_a_kink(x: fmpq, slack: fmpq, kinks: list[fmpq]) -> bool:
    return any(abs(x - a - b) <= slack for a in kinks for b in (fmpq(0), *kinks))


def _directly(queue: Queue, forcing: Forcing, x: fmpq, growth: fmpq, most: int) -> arb:
    # psi(s) cancels at the small s that a large x needs; twice over at load 1.
    guard = 2 * log2_above(1 + queue.rate() * x)

    # Nearby points share a period, and so the quadratures on its grid.
    unit = fmpq(2) ** (log2_above(arb(x)) - 4)
    period = x if any(queue.service.kinks()) else (x / unit).round() * unit

    def run(bits: int, terms: int) -> tuple[arb, arb]:
        with ctx.workprec(working_bits(bits) + guard):
            grid = Grid.around(period, growth, bits, terms)
            points, rate, killing = grid.points(), queue.rate(), queue.killing()
            columns = points, queue.service.spectrum(grid), forcing.law.spectrum(grid), *forcing.factors(points)
            spectrum = []
            for s, service, law, plain, delayed in zip(*columns, strict=True):
                feed = rate * (1 - service) + killing
                spectrum.append((plain + delayed * law) * (feed if forcing.slope else 1) / (s - feed))
            return grid.invert(spectrum, x), grid.typical_size(spectrum, x, growth)

    terms = max(base_terms(aim()), _terms_for_ripples(queue, x, growth))
    return converge(run, aim(), terms, max(most, 4 * base_terms(ctx.prec)))


def _terms_for_ripples(queue: Queue, x: fmpq, growth: fmpq) -> int:
    """Enough terms to reach the first complex roots of psi, while their ripples last.

    Nearly constant steps S - A make H ripple with the period of the service, for about 1/cv^2 periods. Two sums that
    both stop short of that frequency would agree, and be wrong.
    """
    bits = ctx.prec
    with ctx.workprec(48):
        tilt = arb(growth + 4 / x)
        mass, first, second = (queue.service.moment(order, tilt) for order in range(3))
        mean = first / mass
        spread = (second / mass - mean**2 + 1 / (queue.rate() + queue.killing() - growth) ** 2) / mean**2
        periods = x / mean
        if not periods.is_finite() or 4 * periods * spread > bits:
            return 0
        return int(3 * float(periods.mid()))
