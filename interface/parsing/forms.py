"""Build the forms whose arguments are not simply values: sums and the like, cases, expectations and probabilities."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symqueue.parsing import calculus
from symqueue.parsing.builder import RELATIONS, Builder
from symqueue.parsing.calculus import Conditional
from symqueue.parsing.expectation import expectation, probability, variance
from symqueue.parsing.names import spelled_out
from symqueue.parsing.states import CONDITION_METHODS, state_scope
from symqueue.parsing.syntax import FORMS, Place, callee, places, text_of
from symqueue.parsing.vocabulary import CONSTANTS
from symqueue.symbolic.core.conditioned import applied, conditions_of, with_chains_solved, without_conditions
from symqueue.symbolic.core.conditions import merged
from symqueue.symbolic.core.errors import InputError
from symqueue.symbolic.core.growth import built
from symqueue.symbolic.core.measure import Measure
from symqueue.symbolic.laws.distribution import Distribution
from symqueue.symbolic.models.chain.signed import SignedLaw
from symqueue.symbolic.models.chain.variables import StateVariable, indicator, variables_in

_RANGES = {"sum": sp.Sum, "product": sp.Product, "integrate": sp.Integral}
_USAGES = {
    "sum": "sum(f, n, a, b)",
    "product": "product(f, n, a, b)",
    "integrate": "integrate(f, x, a, b)",
    "limit": 'limit(f, x, a), or limit(f, x, a, "+") from the right',
    "diff": "diff(f, x), or diff(f, x, order)",
    "subs": "subs(f, x, a)",
    "piecewise": "piecewise((a, x < 1), (b, True))",
    "P": "P(S <= x), P(S > x) or P(N = n)",
}


class FormBuilder(Builder):
    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self._random: dict[Any, tuple[sp.Dummy, Distribution]] | None = None
        """Within E[...], the variable that stands for each law."""
        self._is_in_state = False
        """Within a chain, where `%` is no percentage, and a comparison may count as 0 or 1."""

    def visit_Call(self, node: ast.Call) -> Any:
        if getattr(node.func, "attr", "") in CONDITION_METHODS and len(node.args) > 1:
            node = ast.Call(node.func, [ast.BoolOp(ast.And(), node.args)], node.keywords)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "doit" and not (node.args or node.keywords):
            return self._noted(_formula_of(self._number(node.func.value)))
        form = callee(node)
        if form not in FORMS:
            return super().visit_Call(node)
        sides = [keyword.value for keyword in node.keywords if (form, keyword.arg) == ("limit", "dir")]
        found = self._form(form, [*node.args, *sides]) if len(sides) == len(node.keywords) else None
        if found is None:
            raise InputError(f"write {_USAGES[form]}, got {text_of(node, 60)}")
        self.conditions += found.conditions
        return self._defined(found.value)

    def _argument(self, call: ast.Call, part: ast.expr | ast.keyword) -> Any:
        names, in_state = state_scope(call)
        if not names or part not in in_state:
            return super()._argument(call, part)
        outer, self._is_in_state = self._is_in_state, True
        with self._given({name: StateVariable(name) for name in names}):
            value = super()._argument(call, part)
        self._is_in_state = outer
        # What a part needs in some state is no condition on the symbols outside.
        self.conditions = [condition for condition in self.conditions if not variables_in(condition)]
        self.partial = {part: None for part in self.partial if not variables_in(part)}
        if isinstance(value, bool | Boolean) and not isinstance(value, sp.Expr):
            return calculus.settled(without_conditions(sp.S(value)))
        return value

    def _operation(self, node: ast.BinOp, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        if not (self._is_in_state and isinstance(node.op, ast.Mod | ast.FloorDiv)):
            return super()._operation(node, left, right)
        if isinstance(node.op, ast.Mod):
            return applied(partial(built, sp.Mod), left, right)
        return applied(partial(built, sp.floor), self._defined(left / right))

    def _form(self, form: str, arguments: list[ast.expr]) -> Conditional | None:
        match form, arguments:
            case "piecewise", [_, *_]:
                return self._cases(arguments)
            case "P", [ast.Compare(left, [sign], [right])] if type(sign) in RELATIONS:
                value = probability(self.visit(left), RELATIONS[type(sign)], self._number(right))
                return Conditional(value, conditions_of(value))
            case _, [_, ast.Name(name), *_] if name in CONSTANTS:
                return None
            case "sum" | "product" | "integrate", [body, ast.Name(name), start, stop]:
                if form != "integrate":
                    self._refuse_sequences(body, name)
                ends = self._number(start), self._number(stop)
                return calculus.over_range(_RANGES[form], *self._within(body, name), *ends)
            case "limit", [body, ast.Name(name), end, *side] if len(side) < 2:
                if (point := self._number(end)) is sp.oo:
                    self._refuse_sequences(body, name)
                return calculus.limit(*self._within(body, name), point, self.visit(side[0]) if side else "+-")
            case "diff", [body, ast.Name() as variable, *order] if len(order) < 2:
                return self._derivative(body, variable, self._number(order[0]) if order else sp.S.One)
            case "subs", [body, *pairs] if pairs and len(pairs) % 2 == 0:
                names = [part.id for part in pairs[::2] if isinstance(part, ast.Name)]
                if 2 * len(names) == len(pairs):
                    with self._given(dict(zip(names, map(self.visit, pairs[1::2]), strict=True))):
                        return Conditional(self.visit(body), ())
        return None

    @contextmanager
    def _given(self, values: Mapping[str, Any]) -> Iterator[None]:
        outer, self._values = self._values, {**self._values, **values}
        yield
        self._values = outer

    def _apart(self, node: ast.expr, variable: sp.Symbol | None = None) -> Conditional:
        """A part whose conditions and poles do not simply hold for the whole."""
        conditions, partial = self.conditions, self.partial
        self.conditions, self.partial = [], {}
        value = self._number(node)
        found = Conditional(value, merged(self.conditions, conditions_of(value)))
        partial |= {part: None for part in self.partial if variable is not None and not part.has(variable)}
        self.conditions, self.partial = conditions, partial
        return found

    def _within(self, body: ast.expr, name: str) -> tuple[Conditional, sp.Symbol]:
        """The variable is renamed if the argument of a defined function holds a symbol of its name."""
        others = [value for key, value in self._values.items() if key != name and isinstance(value, sp.Basic)]
        variable = sp.Symbol(name, real=True)
        while any(variable in value.free_symbols for value in others):
            variable = sp.Symbol(f"{variable.name}_", real=True)
        with self._given({name: variable}):
            return self._apart(body, variable), variable

    def _refuse_sequences(self, body: ast.expr, index: str) -> None:
        """A symbol p_n would be summed as a constant."""

        def typed(place: Place) -> str:
            return vars(place.node).get("typed") or place.name or vars(place.node).get("label", "")

        def is_indexed(place: Place) -> bool:
            labels = spelled_out(typed(place)).split("_")[1:]
            is_symbol = place.name or callee(place.node) in ("General", "GeneralDiscrete")
            return bool(is_symbol) and any(label == index or (len(label) == 2 and index in label) for label in labels)

        for place in filter(is_indexed, places(body)):
            name = typed(place)
            raise InputError(f"{name} is one symbol, which does not change with {index}; define it with --let")

    def _derivative(self, body: ast.expr, name: ast.Name, order: sp.Expr) -> Conditional:
        point = self._number(name)
        function, variable = self._within(body, name.id)
        slope = calculus.derivative(function, variable, order)
        return calculus.at_values(slope, {} if point == variable else {variable: point})

    def _cases(self, pairs: list[ast.expr]) -> Conditional | None:
        """A case that cannot hold is not built, since it may have no value."""
        branches = []
        for pair in pairs:
            if not isinstance(pair, ast.Tuple) or len(pair.elts) != 2:
                return None
            is_last = isinstance(pair.elts[1], ast.Name) and pair.elts[1].id == "True"
            test = sp.true if is_last else calculus.settled(without_conditions(self.condition(pair.elts[1])))
            if test is not sp.false:
                branches.append((self._apart(pair.elts[0]), test))
            if test is sp.true:
                break
        return calculus.cases(branches)

    def _value(self, node: ast.expr) -> Any:
        value = self.visit(node)
        if self._is_in_state and isinstance(value, Boolean) and not isinstance(value, sp.Expr):
            return indicator(calculus.settled(without_conditions(value)))
        if self._random is None or not isinstance(value, Distribution | SignedLaw):
            return value
        label = getattr(node, "label", None) or getattr(node, "id", None)
        sign = "real" if isinstance(value, SignedLaw) else "nonnegative"
        return self._random.setdefault(label or node, (sp.Dummy(label or "X", **{sign: True}), value))[0]

    def visit_Subscript(self, node: ast.Subscript) -> sp.Expr:
        if not (isinstance(node.value, ast.Name) and node.value.id in ("E", "Var")):
            return self.generic_visit(node)
        outer, self._random = self._random, {}
        quantity = self._number(node.slice)
        laws, self._random = dict(self._random.values()), outer
        if not laws:
            raise InputError(f"nothing is random in {text_of(node)}; name a law with a capital, as in E[S]")
        return self._noted((expectation if node.value.id == "E" else variance)(quantity, laws))


def _formula_of(value: sp.Expr) -> sp.Expr:
    """In text, `.doit()` solves chains. Sums and integrals need none."""
    formula = with_chains_solved(value)
    for measure in without_conditions(formula).atoms(Measure):
        measure.doit()  # which says why a chain's measure has no formula
    return formula
