"""Tables 1 and 2, the baseline behind their E3/E2/8 rows, and the recommendation that rests on them."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import sympy as sp
from flint import arb

from symqueue.derivations.claims.cells import Cell, Misprint, Reproduced
from symqueue.derivations.claims.derivation import Derivation
from symqueue.derivations.claims.operations import magnitude
from symqueue.derivations.claims.step import Step, equation
from symqueue.derivations.papers.kimura.formulas import Approximations, model_formula
from symqueue.derivations.papers.kimura.notation import SYSTEMS, W, a, c, lam, s
from symqueue.derivations.papers.kimura.printed import COLUMNS, LOADS, QUEUES, column
from symqueue.derivations.papers.kimura.setting import Setting
from symqueue.derivations.papers.kimura.truncated import erlang_queue_length, simple_queue_length
from symqueue.numeric.evaluator.evaluation import evaluate
from symqueue.numeric.evaluator.precision import estimated
from symqueue.symbolic.laws import Erlang
from symqueue.symbolic.models.ggs import GIGs
from symqueue.symbolic.models.ggs.approximate_wait import ApproximateWait, Approximation
from symqueue.symbolic.models.ggs.interpolation import recipe

_NAMES = (*COLUMNS[1], *COLUMNS[2])
_WRONG_ROW = QUEUES.index((3, 8))
_HALF_UNIT = sp.Rational(1, 200)
_ERRORS, _RIVALS = (sp.symbols(f"{letter}_1:{len(QUEUES) + 1}", real=True) for letter in "ef")
_printed, _baseline = sp.Symbol("p", real=True), sp.Symbol("L", positive=True)


class _Row:
    """One queue of the tables. Its figures are mean queue lengths, λ times the waits."""

    def __init__(self, load: str, row: int) -> None:
        self.m, self.servers = QUEUES[row]
        self.load, self.rate = sp.Rational(load), self.servers * sp.Rational(load)
        self.queue = GIGs(Erlang(self.m, mean=1 / self.rate), Erlang(2, mean=1), self.servers)
        self.label = f"ρ = {load}, E{self.m}/E2/{self.servers}"
        self.printed = {name: column(load, name)[row] for name in _NAMES}
        self.exact = self.rate * self.queue.waiting_time.mean()
        self.approximate = {n: self.rate * ApproximateWait.held(Approximation(self.queue, n)) for n in _NAMES}
        self.baseline = self._recovered() if row == _WRONG_ROW else _five_digits(self.length)

    @cached_property
    def length(self) -> float:
        return float(evaluate(self.exact, 10))

    @cached_property
    def lengths(self) -> dict[str, float]:
        return {name: float(evaluate(self.approximate[name], 10)) for name in _NAMES}

    def corrected_size(self, name: str) -> sp.Rational:
        """The true absolute error in percent, to four decimals."""
        return sp.Rational(f"{100 * abs(self.lengths[name] / self.length - 1):.4f}")

    def _recovered(self) -> sp.Rational:
        """Each printed error implies a baseline. This is the one that, in five digits, reproduces the most cells."""
        cells = [(self.lengths[name], float(self.printed[name])) for name in _NAMES]

        def reproduced(baseline: sp.Rational) -> int:
            return sum(round(100 * (value / float(baseline) - 1), 2) == error for value, error in cells)

        unrounded = (-0.005, -0.0025, 0, 0.0025, 0.005)
        implied = (value / (1 + (error + shift) / 100) for value, error in cells for shift in unrounded)
        return max(map(_five_digits, implied), key=reproduced)

    def error(self, name: str, baseline: sp.Expr | None = None) -> sp.Expr:
        return sp.Mul(100, self.approximate[name] / (baseline or self.exact) - 1, evaluate=False)

    def rough_error(self, name: str) -> float:
        def length(kind: int, servers: sp.Expr) -> sp.Expr:
            return sp.Float(simple_queue_length(SYSTEMS[kind], int(servers), float(self.load)))

        formula = recipe(name, sp.Rational(1, self.m), sp.S.Half, self.load, self.queue.servers, length).formula()
        return 100 * (float(formula) / erlang_queue_length(self.m, self.servers, float(self.load)) - 1)


def _five_digits(value: float) -> sp.Rational:
    return sp.Rational(f"{float(value):.4e}")


def _rough(compute: Callable[[], float]) -> Callable[[], arb]:
    def ball() -> arb:
        estimated("a truncated Markov chain in doubles")
        return arb(compute())

    return ball


def _mean_error(rows: list[_Row], name: str, absolute: bool) -> sp.Expr:
    return sp.Add(*(magnitude(row.error(name)) if absolute else row.error(name) for row in rows)) / len(rows)


def _rough_mean(rows: list[_Row], name: str, absolute: bool) -> float:
    errors = [row.rough_error(name) for row in rows]
    return sum(map(abs, errors) if absolute else errors) / len(rows)


def _cells(load: str, rows: list[_Row], names: tuple[str, ...]) -> Iterator[Cell]:
    for row in rows:
        used = f"a mean queue length of {float(row.baseline):.5g}"
        for name in names:
            route, printed = _rough(partial(row.rough_error, name)), row.printed[name]
            fitted = f"the row is consistent with {used}, which we fitted to its printed errors"
            accounts: list[Misprint | Reproduced] = [Misprint(printed, route, fitted)]
            if row is not rows[_WRONG_ROW]:
                accounts = [
                    Reproduced(f"the exact value rounded to five digits, {used}", row.error(name, row.baseline))
                ]
            if (load, row.m, name) == ("0.9", 9, "Kimura"):
                accounts = [Misprint(printed, route, "as transcribed; cut off and not rounded, it would be this")]
            yield Cell(row.label, name, printed, row.error(name), accounts)
    for absolute, label in ((False, "average"), (True, "average of absolute values")):
        for name in names:
            for printed in column(load, name)[len(rows) + absolute :][:1]:
                account = Misprint(printed, _rough(partial(_rough_mean, rows, name, absolute)), "it includes E3/E2/8")
                yield Cell(f"ρ = {load}, {label}", name, printed, _mean_error(rows, name, absolute), [account])


def add_to(paper: Derivation, given: Setting, found: Approximations) -> None:
    formulas = {name: found.in_full(name) for name in found.with_g} | _rivals(paper)
    rows = {load: [_Row(load, row) for row in range(len(QUEUES))] for load in LOADS}
    for (number, names), kind in zip(COLUMNS.items(), ("primal", "dual"), strict=True):
        cells = (cell for load in LOADS for cell in _cells(load, rows[load], names))
        paper.table(f"table-{number}", f"Errors in percent of the {kind} formulas for Em/E2/s", cells)
    _baselines(paper, given, formulas, [rows[load][_WRONG_ROW] for load in LOADS])
    average = paper.premise(
        "average",
        "The average under a column is the mean of its six errors, or in parentheses that of their absolute values.",
        equation(sp.Symbol("A", real=True), sp.Add(*_ERRORS) / len(_ERRORS)),
    )
    _printed_averages(paper, average)
    _recommendation(paper, average, rows)


def _rivals(paper: Derivation) -> dict[str, Step]:
    dm, md, mm = (W[system](s) for system in SYSTEMS)
    page, earlier = paper.premise(
        "rivals",
        "The paper does not define its last columns. We read them as Page's formula, and as Kimura's earlier one, the "
        "harmonic mean of the three simple waits with the weights of case A.",
        equation(sp.Function("W_Page")(s), (1 - a) * c * dm + a * (1 - c) * md + a * c * mm),
        equation(sp.Function("W_Kimura")(s), (a + c) / ((1 - a) / dm + (1 - c) / md + 2 * (a + c - 1) / mm)),
    )
    rivals = {"Page": page, "Kimura": earlier}
    for name, formula in rivals.items():
        paper.claim(f"model-{name}", f'GIGs builds "{name}" so.', formula, model_formula(paper, name, s))
    return rivals


def _baselines(paper: Derivation, given: Setting, formulas: dict[str, Step], rows: list[_Row]) -> None:
    paper.remark(
        "baselines",
        "The paper prints only relative errors, and credits the exact values behind them to Hillier and Yu's Queueing "
        "Tables and Graphs, which we have not seen. For E3/E2/8 we fitted one mean queue length L to the ten printed "
        "errors at each load. That they agree on it points to the exact value, and not to the formulas; it does not "
        "show where that value went wrong.",
    )
    for load, row in zip(LOADS, rows, strict=True):
        for name in _NAMES:
            is_odd = (load, name) == ("0.5", "IA")
            error = given.for_queue(100 * (formulas[name].right * lam / _baseline - 1), row.queue)
            paper.claim(
                f"baseline-{load}-{name}",
                f"For {row.label}, the printed error of {name} is consistent with the fitted "
                f"L = {float(row.baseline):.5g}, {'but for one in' if is_odd else 'to'} the last place.",
                _distance(error, sp.Rational(row.printed[name])),
                2 * _HALF_UNIT if is_odd else _HALF_UNIT,
                relation="<=",
                cases=[{_baseline: row.baseline}],
            )
    fitted = " and ".join(f"{float(row.baseline / row.rate):.5g}" for row in rows)
    true = " and ".join(f"{row.length / float(row.rate):.6g}" for row in rows)
    paper.finding(
        f"The E3/E2/8 rows are consistent with mean waits of {fitted} (ρ = 0.5 and 0.9), which we fitted to the "
        f"printed errors. The true ones are {true}, which a truncated Markov chain confirms. So those 20 cells are "
        "wrong, and the averages with them. Kimura credits his exact values to Hillier and Yu's tables, which we have "
        "not seen."
    )


def _distance(step: Step, printed: sp.Expr) -> Step:
    return (step - printed).each_side("take the absolute value", magnitude)


def _case(symbols: Sequence[sp.Symbol], values: Sequence[sp.Rational]) -> dict[sp.Symbol, sp.Rational]:
    return dict(zip(symbols, values, strict=True))


def _printed_averages(paper: Derivation, average: Step) -> None:
    cases = {}
    for load in LOADS:
        for name in _NAMES:
            values = [sp.Rational(text) for text in column(load, name)]
            errors, averages = values[: len(QUEUES)], values[len(QUEUES) :]
            for absolute, printed in enumerate(averages):
                entries = list(map(abs, errors)) if absolute else errors
                cases[load, name, absolute] = _case(_ERRORS, entries) | {_printed: printed}
    gap, odd = _distance(average.right, _printed), cases.pop(("0.5", "IB", 0))
    text = f"{len(cases)} printed averages p are those of the printed cells, correctly rounded."
    paper.claim("averages", text, gap, _HALF_UNIT, relation="<=", cases=list(cases.values()))
    text = "The average of IB at ρ = 0.5 reads 54.42, while its printed cells give 54.43."
    paper.refutation("average-IB", text, gap, _HALF_UNIT, relation="<=", cases=[odd], erratum="transcription")


def _recommendation(paper: Derivation, average: Step, rows: dict[str, list[_Row]]) -> None:
    paper.remark(
        "recommendation",
        'The paper calls (1) the best "in a certain average sense". It recommends IIA "overall", and IIA* only for '
        "c_a² < 1. The next claims test that on the corrected cells, to four decimals: e for one formula, and f for "
        "each rival in turn.",
    )
    sizes = {(load, name): [row.corrected_size(name) for row in rows[load]] for load in LOADS for name in _NAMES}
    of_rival = average.right.substitute(dict(zip(_ERRORS, _RIVALS, strict=True)))

    def wins(load: str, name: str, rivals: tuple[str, ...], among: str) -> None:
        own = _case(_ERRORS, sizes[load, name])
        cases = [own | _case(_RIVALS, sizes[load, rival]) for rival in rivals if rival != name]
        text = f"In the corrected cells, {name} has the least average absolute error {among} at ρ = {load}."
        paper.claim(f"best-{name}-{load}", text, average.right, of_rival, relation="<", cases=cases)

    def size(load: str, name: str) -> str:
        return f"{float(sum(sizes[load, name])) / len(QUEUES):.2f}%"

    for load in LOADS:
        wins(load, "IIA", COLUMNS[1], "in Table 1")
    wins("0.5", "IIA*", _NAMES, "of all")
    wins("0.9", "IA*", _NAMES, "of all")
    both = {name: " and ".join(size(load, name) for load in LOADS) for name in ("IIA", "IIA*")}
    paper.finding(
        f"The recommendation survives. Corrected, IIA is still the best primal formula (average absolute errors of "
        f"{both['IIA']} at ρ = 0.5 and 0.9), and IIA* ({both['IIA*']}) the best of all at ρ = 0.5. At ρ = 0.9, "
        f"IA* keeps its slight lead ({size('0.9', 'IA*')})."
    )
