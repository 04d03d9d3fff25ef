"""Kendall's notation, as a short way to write a `GIGs`."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple, NoReturn

import sympy as sp

from symqueue.symbolic.core.conditions import positive, undecided
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.symbolic.core.exact import real
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.laws import Deterministic, Erlang, Exponential
from symqueue.symbolic.laws.distribution import Distribution, as_law
from symqueue.symbolic.models.ggs.model import GIGs
from symqueue.symbolic.models.ggs.routes import is_deterministic
from symqueue.symbolic.models.ggs.variants import is_memoryless

_SIZES = ("servers", "capacity", "population")
_ENDLESS = ("", "inf", "infty", "infinity", "oo", "∞")
_LETTER = re.compile(r"[^\W\d]\d*")
_ERLANG = re.compile(r"E(?:r(?=[\d(]))?\(?([0-9]{1,100}|[a-z])?\)?", re.IGNORECASE)
_PLAIN_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₖ", "0123456789k", "_{}\\$")

_NEEDS_A_LAW = {
    "GI?": "Gamma(2, mean=1)",
    r"PH\d*": "PhaseType([1, 0], [[-2, 2], [0, -3]])",
    r"H(\d*|K)|HYPER\w*": "HyperExponential([0.5, 0.5], [1, 3])",
    r"(C|COX)(\d*|K)": "PhaseType([1, 0], [[-2, 1], [0, -3]])",
    "U": "Uniform(0, 2)",
}
_OTHER_PROCESSES = {
    r"GEOM?.*": "time in slots; DiscreteVacationQueue is Geo^X/G/1",
    r"[A-Z]+\d*(\^.*|\[.*|\(X\)|X)": "batches; VacationQueue(arrival_rate, service, batch=) is M^X/G/1",
    r"B?MAP\d*|MMPP\d*|MMAP|IPP": "dependent times; state the phases and their moves as a MarkovChain",
    r"M(T|\(T\)|N|\(N\))": "rates that vary; a MarkovChain takes rates that depend on its state",
}
_FIRST_COME = ("FIFO", "FCFS")
_OTHER_ORDERS = {
    "LIFO|LCFS.*|LIFO-?PR": 'VacationQueue(arrival_rate, service, discipline="lcfs") is M/G/1 in that order',
    "N?PRP?|PNPN|PQ|HOL|PRIO.*": "PriorityQueue(arrival_rates, services) is M/G/1 with classes",
    "SIRO|ROS|RANDOM|RSS?|GD": "leave it out, since the counts and the mean times are those of FCFS",
    "PS": "M/G/1/PS has the counts and the mean sojourn time of M/M/1 with the same rates",
    "SJF|SPT|SRPT": "PriorityQueue(arrival_rates, services) serves classes of shorter jobs first",
}


class Queue(Parametric):
    """The `GIGs` that Kendall's notation names: arrivals/service/servers[/capacity[/population]][+patience].

    A law is M, D or Erlang's E2, E3, ..., and its rate is one over its mean. For G, GI, PH or H2, give a law in place
    of the rate. A size is a number, `inf`, or a letter. A letter is a symbol, unless a keyword gives its value, as in
    `Queue("M/M/c/K", 40, 30, c=3, capacity=7)`. With a finite population, `arrival_rate` is that of one idle source.
    """

    def __new__(
        cls, notation: str, arrival_rate: Any, service_rate: Any, patience_rate: Any = None, **values: Any
    ) -> Any:
        fields = _read(notation)
        rates = {"arrival_rate": arrival_rate, "service_rate": service_rate, "patience_rate": patience_rate}
        if fields.patience is None and patience_rate is not None:
            raise InputError(f'patience_rate needs "+M" or another law of patience at the end of {shown(notation)}')
        if fields.patience is not None and patience_rate is None:
            raise InputError(f"{shown(notation)} has impatient customers, so it needs patience_rate=")
        values = _with_letters(notation, fields, values)
        given = (
            symbol for value in (*rates.values(), *values.values()) for symbol in getattr(value, "free_symbols", ())
        )
        symbols = {symbol.name: symbol for symbol in given}
        sizes = {name: values.get(name, sp.oo) for name in _SIZES}
        sizes |= {name: _size(name, field, symbols | values) for name, field in fields.sizes.items()}
        interarrival = _law(fields.arrivals, "arrival_rate", arrival_rate, values)
        service = _law(fields.service, "service_rate", service_rate, values)
        patience = None if fields.patience is None else _law(fields.patience, "patience_rate", patience_rate, values)
        return GIGs(interarrival, service, patience=patience, **sizes)


def free_letters(notation: str, keywords: Collection[str]) -> list[str]:
    """The letters for sizes to which these keywords give no value."""
    letters = _read(notation).letters
    bound = {*keywords, *(letter for name, letter in letters.items() if name in keywords)}
    return [letter for letter in dict.fromkeys(letters.values()) if letter not in bound]


class _Fields(NamedTuple):
    arrivals: str
    service: str
    patience: str | None
    sizes: dict[str, str]

    @property
    def letters(self) -> dict[str, str]:
        return {name: field for name, field in self.sizes.items() if _LETTER.fullmatch(field)}


def _read(notation: Any) -> _Fields:
    if not isinstance(notation, str):
        raise InputError(f'notation must be text in quotes, such as "M/M/3/7", got {shown(notation)}')
    text = "".join(notation.split()).translate(_PLAIN_DIGITS)
    if taha := re.fullmatch(r"\(([^()]*)\)(?::\(([^()]*)\))?", text):  # (M/M/1):(FCFS/∞/∞)
        text = "/".join(filter(None, taha.groups()))
    patiences = re.findall(r"\+([^/|+]*)", text)
    fields = re.split(r"[/|]", re.sub(r"\+[^/|+]*", "", text))
    for field in fields[2:]:
        if advice := _matching(_OTHER_ORDERS, field):
            raise InputError(f"{shown(notation)}: Queue serves first come, first served, and not {field}; {advice}")
    sizes = [field for field in fields[2:] if field.upper() not in _FIRST_COME]
    if not (1 <= len(sizes) <= 3 and sizes[0] and len(patiences) <= 1):
        example = 'arrivals/service/servers[/capacity[/population]][+patience], such as "M/M/3/7" or "M/M/13+M"'
        raise InputError(f"cannot read the notation {shown(notation)}; write {example}")
    return _Fields(fields[0], fields[1], next(iter(patiences), None), dict(zip(_SIZES, sizes, strict=False)))


def _matching(table: dict[str, str], code: str) -> str | None:
    return next((entry for pattern, entry in table.items() if re.fullmatch(pattern, code.upper())), None)


def _with_letters(notation: str, fields: _Fields, values: dict[str, Any]) -> dict[str, Any]:
    """The keywords, where one such as servers= gives its value to the letter in that place too."""
    stages = [erlang[1] or "k" for code in fields[:3] if (erlang := _ERLANG.fullmatch(str(code)))]
    for name in sorted(values.keys() - {*_SIZES, *fields.letters.values(), *stages}):
        raise InputError(f"{shown(notation)} has no letter {shown(name)}; the other keywords are {', '.join(_SIZES)}")
    for name in (name for name in fields.sizes if name in values):
        if name not in fields.letters:
            raise InputError(f"{name} is given twice; write a letter for it in the notation, or leave out {name}=")
        if values.setdefault(fields.letters[name], values[name]) != values[name]:
            raise InputError(f"{fields.letters[name]} has two different values, one of them as {name}=")
    return values


def _size(name: str, field: str, values: dict[str, Any]) -> Any:
    if field.lower() in _ENDLESS:
        return sp.oo
    if re.fullmatch("[0-9]{1,100}", field):
        return int(field)
    if not _LETTER.fullmatch(field):
        raise InputError(f"{name} must be a whole number, inf or a letter, got {shown(field)} in the notation")
    return values.get(field, sp.Symbol(field, real=True))


def _law(code: str, name: str, rate: Any, values: dict[str, Any]) -> Distribution:
    example, stages = _matching(_NEEDS_A_LAW, code), _stages(code, values)
    if not (example or stages is not None or code.upper() in ("M", "D")):
        _refuse_code(code)
    if hasattr(rate, "cdf"):  # one of SciPy's, too
        rate = as_law(rate, name)
    if isinstance(rate, Distribution):
        if not (example or (stages is not None and _has_stages(rate, stages)) or _fits(code.upper(), rate)):
            raise InputError(
                f"{shown(rate)} is not of the kind {code}; write G in the notation, or give {name} as a rate"
            )
        return rate
    if example:
        raise InputError(
            f"a rate does not say which law {code} is; give a law such as {example} as {name}, or write M, D or E2"
        )
    value = real(rate, name)
    undecided([positive(value, name)])
    if stages is not None:
        return Erlang(stages, stages * value)
    return Exponential(value) if code.upper() == "M" else Deterministic(1 / value)


def _stages(code: str, values: dict[str, Any]) -> Any:
    if not (erlang := _ERLANG.fullmatch(code)):
        return None
    if erlang[1] and erlang[1].isdigit():
        if not int(erlang[1]):
            raise InputError(f"the number of stages must be positive, got {code} in the notation")
        return sp.Integer(erlang[1])
    letter = erlang[1] or "k"
    if (stages := values.get(letter)) is None:
        raise InputError(
            f"{code} needs its number of stages; write E2, E3, ..., or give {letter}=, which may be a symbol"
        )
    return real(stages, letter)


def _has_stages(law: Distribution, stages: sp.Expr) -> bool:
    return law.k == stages if isinstance(law, Erlang) else stages == 1 and is_memoryless(law)


def _fits(code: str, law: Distribution) -> bool:
    return (code == "M" and is_memoryless(law)) or (code == "D" and is_deterministic(law))


def _refuse_code(code: str) -> NoReturn:
    if what := _matching(_OTHER_PROCESSES, code):
        raise InputError(f"Queue cannot solve {shown(code)}, which means {what}")
    raise InputError(
        f"{shown(code)} is no law of Kendall's notation; write M, D or E2, or G with a law in place of its rate"
    )
