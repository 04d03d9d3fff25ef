"""The mean time that a chain spends in each state of a network before it leaves, with a proved error.

The times x solve x A = b. Double precision proposes corrections, and the residual r = b - x A is kept in integers. As
A^-1 has no negative entry, the errors of x add up to at most |r| A^-1 1; and any column h with A h >= m > 0, which is
checked in integers too, shows that A^-1 1 <= h/m. Where doubles gain no digits, elimination takes over.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from flint import arb, ctx, fmpq

from symqueue.numeric.evaluator.progress import long_work
from symqueue.numeric.methods.elimination import Elimination
from symqueue.numeric.methods.floats import ShortFloats, Stalled, total_size
from symqueue.numeric.methods.network import Flows, Masses, Network, Objects, Start, WholeRates
from symqueue.numeric.methods.rough_inverse import Doubles, Factors, RoughInverse, Sweeps, matrix_of
from symqueue.symbolic.core.errors import PrecisionError

MAX_SECONDS = 200
"""By the rough costs below, and not by the clock."""

_ALWAYS_ELIMINATED = 40
_MOST_SPREAD_BITS = 800
_LEAST_GAIN_BITS = 2
_BITS_PER_ROUND = 36
_LARGE = 200_000


def occupation(network: Network, start: Start, power: int = 1) -> Masses:
    """The row `start` of A^-power, or the sum of several rows. Every state must lead to the outside."""
    whole = network.whole_rates()
    if network.size <= _ALWAYS_ELIMINATED:
        return _elimination(network).times(whole, start, power)
    title = f"solving a chain of {network.size} states"
    with long_work(title, is_surely_long=network.size > _LARGE) as say, np.errstate(all="ignore"):
        for rough in _rough_inverses(network, whole):
            seconds = _seconds_to_refine(network, rough, power)
            if _is_quicker_to_eliminate(network, rough, seconds):
                break
            if seconds > MAX_SECONDS:
                raise PrecisionError(
                    f"{ctx.prec * 3 // 10} decimal places for a chain of {network.size} states are past the limit of "
                    "work; ask for fewer digits, or for a value that is not so small"
                )
            with suppress(Stalled):
                return _Refinement(network, whole, rough, say).times(start, power)
    if not _can_be_factored(network) or _seconds_to_eliminate(network, _elimination(network).work) > MAX_SECONDS:
        raise PrecisionError(
            f"the time scales of this chain lie too far apart for its {network.size} states; make it smaller"
        )
    return _elimination(network).times(whole, start, power)


def longest_stay(network: Network) -> arb:
    """A bound on the mean time to the outside from any state, if `occupation` has proved one on its way."""
    return network.kept.get("longest stay", arb("inf"))


def rough_occupation(network: Network, start: int) -> Doubles | None:
    """The times in doubles, up to a factor and with no promise. None where elimination will not need them."""
    if network.size <= _ALWAYS_ELIMINATED:
        return None
    title = f"factoring a chain of {network.size} states"
    with long_work(title, is_surely_long=network.size > _LARGE), np.errstate(all="ignore"):
        for rough in _rough_inverses(network, network.whole_rates()):
            return np.nan_to_num(np.abs(rough.left((np.arange(network.size) == start).astype(float))))
    return None


def _rough_inverses(network: Network, whole: WholeRates) -> Iterator[RoughInverse]:
    """Those of A over its largest rate, the likeliest to serve first."""
    if _spread(whole) > _MOST_SPREAD_BITS:
        return
    is_flat = network.size * network.thickness**2 <= 4e7 and (network.thickness <= 12 or network.size <= 10_000)
    for kind in [Factors] if is_flat else [Sweeps, Factors] if _can_be_factored(network) else [Sweeps]:
        with suppress(Stalled):
            if kind.__name__ not in network.kept:
                rates = (whole.weights / whole.weights.max()).astype(float)
                network.kept[kind.__name__] = kind(matrix_of(network, rates[network.kinds]))
            yield network.kept[kind.__name__]


def _can_be_factored(network: Network) -> bool:
    return network.size * network.thickness <= 8e6 or network.size * network.thickness**2 <= 4e7


def _spread(whole: WholeRates) -> int:
    return whole.weights.max().bit_length() - whole.weights.min().bit_length() + 1


def _elimination(network: Network) -> Elimination:
    if "Elimination" not in network.kept:
        network.kept["Elimination"] = Elimination(network)
    return network.kept["Elimination"]


def _seconds_to_refine(network: Network, rough: RoughInverse, power: int) -> float:
    per_round = 0.15 * len(network.sources) + (0.4 + ctx.prec / 8000) * network.size + 0.004 * getattr(rough, "fill", 0)
    return 1e-6 * power * ctx.prec / _BITS_PER_ROUND * per_round


def _seconds_to_eliminate(network: Network, work: float) -> float:
    return 1e-6 * (10 * network.size + work * (0.25 + (ctx.prec / 2500) ** 1.5))


def _is_quicker_to_eliminate(network: Network, rough: RoughInverse, seconds: float) -> bool:
    """A high precision often means a tiny value, which elimination has at once; so it may then cost a little more."""
    allowed = min(3 * seconds, MAX_SECONDS) if ctx.prec > 250 else seconds
    if not isinstance(rough, Factors) or _seconds_to_eliminate(network, rough.fill**2 / (4 * network.size)) > allowed:
        return False
    return _seconds_to_eliminate(network, _elimination(network).work) <= allowed


class _Refinement:
    def __init__(self, network: Network, whole: WholeRates, rough: RoughInverse, say: Callable[[str], None]) -> None:
        self._network, self._whole, self._rough, self._say = network, whole, rough, say
        self._flows = Flows(network, whole.weights)
        self._kept_bits = 56 + _spread(whole)  # a step for a fast state must be as fine as one for a slow state
        top = whole.weights.max()
        self._octave = top.bit_length()
        self._to_octave = (1 << self._octave) / top
        is_known = whole.doubt == 0 and "longest stay" in network.kept
        self._longest_stay = (longest_stay(network) * whole.unit).upper() if is_known else self._bound_on_stays()
        network.kept.setdefault("longest stay", (self._longest_stay * network.forest_factor(whole, 1)).upper())

    def times(self, start: Start, power: int) -> Masses:
        row, error, places = self._network.entering(start), arb(0), 0
        for _ in range(power):
            row, residual, shift = self._solved(row)
            error, places = (error * arb(2) ** shift + residual) * self._longest_stay, places + shift
        return Masses(row[:-1], error.upper(), self._network.forest_factor(self._whole, power) * arb(2) ** -places)

    def _bound_on_stays(self) -> arb:
        """On the entries of A^-1 1. The column counts the jumps that are left, which stiff rates do not inflate."""
        leaving = ShortFloats().of(self._flows.leaving[:-1], self._octave)
        column = self._in_integers(self._rough.right(leaving))[0]
        least = self._flows.descent(column)[:-1].min()
        if least <= 0:
            raise Stalled
        return arb(fmpq(column.max(), least)).upper()

    def _in_integers(self, values: Doubles) -> tuple[Objects, int]:
        """The values over a power of 2, with a 0 for the outside, and the exponent of that power."""
        total_size(values)
        exponent = math.frexp(np.abs(values).max())[1] - self._kept_bits
        scaled = np.rint(np.ldexp(np.append(values, 0.0), -exponent))
        whole = scaled.astype(np.int64).astype(object) if self._kept_bits < 63 else np.frompyfunc(int, 1, 1)(scaled)
        return whole, exponent

    def _solved(self, residual: Objects) -> tuple[Objects, int, int]:
        """2^shift times the solution, the size of its residual, and that shift."""
        solution, total, places, reached = np.zeros(len(residual), dtype=object), 0, 0, -math.inf
        size = np.abs(residual[:-1]).sum()
        while True:
            proposal = self._rough.left(ShortFloats().of(residual[:-1], size.bit_length())) * self._to_octave
            step, exponent = self._in_integers(proposal)
            exponent += size.bit_length() - self._octave
            if exponent > 0:
                step <<= exponent
            elif exponent < 0:
                solution, residual, total = solution << -exponent, residual << -exponent, total << -exponent
                places -= exponent
            solution += step
            residual = residual - self._flows.outflow(step)
            size, total = np.abs(residual[:-1]).sum(), total + step.sum()
            if not size:
                return solution, 0, places
            before = reached
            reached = total.bit_length() - size.bit_length() - float(self._longest_stay.log_base(2))
            if reached >= ctx.prec - 8:
                return solution, size, places
            if reached < before + _LEAST_GAIN_BITS:
                raise Stalled
            self._say(f"{max(int(reached), 0) * 3 // 10} of {ctx.prec * 3 // 10} decimal places")
