"""Letters for a queue's load, for what a user has named, and for long parts that occur more than once."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import sympy as sp

from symqueue.symbolic.core.conditioned import source_of, without_conditions
from symqueue.symbolic.core.parametric import Parametric
from symqueue.symbolic.models.priority.one_class import PriorityClass
from symqueue.writing.letters import parts_of
from symqueue.writing.products import BINDERS, Product, length, mapped, multiplied, open_places

_MOST_LOADS = 3
_LEAST_SAVED = 12
_SHORTEST_PART = 5


def loads_behind(formula: sp.Basic) -> list[sp.Expr]:
    """Those loads of the queues that gave this result for which one letter would be shorter."""
    parts = parts_of([source_of(formula)])
    queues = (part for part in parts if isinstance(part, Parametric) and hasattr(type(part), "load"))
    bound = {symbol for part in parts_of([formula]) if isinstance(part, BINDERS) for symbol in part.variables}
    # ρ would be read as the load of all classes.
    loads = {without_conditions(queue.load) for queue in queues if not isinstance(queue, PriorityClass)}
    usable = (load for load in loads if load.is_Mul and len(Product.of(load).powers) > 1 and not load.is_number)
    return sorted((load for load in usable if not load.free_symbols & bound), key=sp.default_sort_key)[:_MOST_LOADS]


def with_load(part: sp.Basic, load: sp.Expr, letter: sp.Symbol) -> sp.Basic:
    """With the letter in each product that holds the load."""
    inner = partial(with_load, load=load, letter=letter)
    if not part.is_Mul or not part.is_commutative:
        return mapped(inner, part)
    term, factor = Product.of(part), Product.of(load)
    times = max(0, min(term.powers.get(base, 0) // power for base, power in factor.powers.items()))
    if not times:
        return mapped(inner, part)
    return mapped(inner, multiplied([term, Product.of(letter).over(factor).to_the(times)]).expression())


def with_name(part: sp.Basic, meaning: sp.Expr, name: sp.Expr) -> sp.Basic:
    """With a symbol for its meaning, or with G(0) for P(S ≤ 0) if the name is G(x) and its meaning P(S ≤ x)."""
    if meaning.is_Mul and name.is_Symbol:
        return with_load(_with_powers_of(part, meaning, name), meaning, name)
    inner = partial(with_name, meaning=meaning, name=name)
    if part == meaning:
        return name
    if part.args and part.func == meaning.func and len(part.args) == len(meaning.args):
        changes = [(own, given) for own, given in zip(meaning.args, part.args, strict=True) if own != given]
        if all(own in name.args and isinstance(given, sp.Expr) for own, given in changes):
            return mapped(inner, name.xreplace(dict(changes)))
    return mapped(inner, part)


def _with_powers_of(part: sp.Basic, load: sp.Expr, letter: sp.Symbol) -> sp.Basic:
    """With ρⁿ for λⁿ/μⁿ, into which SymPy splits it."""
    part = mapped(partial(_with_powers_of, load=load, letter=letter), part)
    factor = Product.of(load)
    if not part.is_Mul or factor.coefficient != 1:
        return part
    for exponent in (power.exp for power in part.args if power.is_Pow and not power.exp.is_Number):
        split = [sp.Pow(base, power * exponent, evaluate=False) for base, power in factor.powers.items()]
        if (exponent.is_integer or all(base.is_positive for base in factor.powers)) and set(split) <= set(part.args):
            others = list((Counter(part.args) - Counter(split)).elements())
            return sp.Mul(*others, letter**exponent, evaluate=False)
    return part


def in_terms_of_load(formula: sp.Basic, load: sp.Expr, letter: sp.Symbol) -> list[sp.Basic]:
    """With ρμ for each λ, if the load has the form λ/μ. Any other would bring in a division."""
    factor = Product.of(load)
    above = [base for base, power in factor.powers.items() if power > 0]
    if len(above) != 1 or factor.powers[above[0]] != 1:
        return []
    value = multiplied([Product.of(letter), Product.of(above[0])]).over(factor).expression()
    return [replaced(formula, above[0], value)]


def replaced(part: sp.Basic, old: sp.Basic, new: sp.Basic) -> sp.Basic:
    return new if part == old else mapped(partial(replaced, old=old, new=new), part)


def most_repeated(formulas: list[sp.Basic]) -> sp.Expr | None:
    """The part for which a letter saves the most, if that is worth a definition."""
    counts = Counter(part for formula in formulas for part in _nameable(formula))
    saved = {part: (count - 1) * length(part) for part, count in counts.items() if length(part) >= _SHORTEST_PART}
    best = max(saved, key=saved.__getitem__, default=None)
    return best if best is not None and saved[best] >= _LEAST_SAVED else None


def _nameable(formula: sp.Basic) -> Iterator[sp.Expr]:
    if isinstance(formula, BINDERS):  # what is within a sum means nothing outside it
        return
    for part in (formula.args[place] for place in open_places(formula)):
        if isinstance(part, sp.Expr) and not (part.is_Mul or (part.is_Pow and part.exp.is_Integer)):
            yield part
        yield from _nameable(part)
