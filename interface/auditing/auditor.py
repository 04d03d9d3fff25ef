"""`audit`: a file of printed values against an expression."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from symqueue.auditing.files import from_file, options_of
from symqueue.auditing.judging import judged, tolerance_of
from symqueue.auditing.records import records_in
from symqueue.auditing.result import Audit
from symqueue.parsing.preparing import setting_of
from symqueue.symbolic.core.errors import InputError, shown
from symqueue.tables.running import Runner
from symqueue.tables.sources import model_order, source_of


def audit(
    file: Any,
    expression: Any,
    *,
    column: str | int | Sequence[str | int] | None = None,
    tolerance: Any = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    fill_down: bool = False,
    jobs: int = 1,
    executor: Any = None,
    let: str | Sequence[str] | Mapping[str, str] = (),
    table: str | int | None = None,
) -> Audit:
    """Judge each printed value in `file` (a path, or an open file) against `expression`.

    The file may be CSV, TSV, xlsx, LaTeX, or columns between blanks. Columns named like the expression's symbols are
    the parameters. The remaining one, or `column`, holds the printed values. For several measures, give a dict from
    columns to expressions. A value matches if the true one rounds to it, lies in its ± interval, or lies within
    `tolerance` of it: a number, or text such as "2%". An expression, `let`, `jobs` and `executor` are as for `table`.

    Where the file is ambiguous, the error names the option that settles it: `sheet`, `table` (its label or number),
    `decimal` ("point" or "comma"), `encoding`, or `fill_down`, with which an empty parameter repeats the one above it.
    """
    runner = Runner(jobs, executor)
    columns, expressions = _measures(expression, column)
    setting = setting_of(expressions, let)
    sources = [source_of(given, setting) for given in expressions]
    allowance = None if tolerance is None else tolerance_of(tolerance)
    names = tuple(dict.fromkeys(name for source in sources for name in source.names))
    if not names:
        raise InputError(f"the expression needs a symbol for each column of parameters, got {shown(sources[0].text)}")
    options = options_of(sheet, table, encoding, decimal)
    records = from_file(file, options, partial(records_in, names, columns, options.decimal, bool(fill_down)))
    prepared = [
        source.prepared([record.values_for(source.names) for record in records.found if record.measure == measure])
        for measure, source in enumerate(sources)
    ]
    order = model_order(sources, [record.values for record in records.found])
    answers = runner.run(partial(judged, prepared, allowance), records.found, order)
    reading = "; ".join(dict.fromkeys(source.reading for source in sources if source.reading))
    return Audit([source.text for source in sources], allowance, records, answers, reading or None)


def _measures(expression: Any, column: Any) -> tuple[list[str | None], list[Any]]:
    """The columns that are asked for, and an expression for each."""
    columns = list(column) if isinstance(column, list | tuple) else [] if column is None else [column]
    expressions = list(expression) if isinstance(expression, list | tuple) else [expression]
    if isinstance(expression, Mapping):
        if columns:
            raise InputError("the keys of the dict name the columns; leave out column")
        columns, expressions = list(expression), list(expression.values())
    if len(expressions) == 1:
        return [*map(str, columns)] or [None], expressions * max(len(columns), 1)
    if not expressions or len(columns) != len(expressions):
        raise InputError(f"give one --column for each expression, got {len(columns)} for {len(expressions)}")
    return [*map(str, columns)], expressions
