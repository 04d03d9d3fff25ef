"""`symqueue eval`."""

import click


@click.command("eval", context_settings={"ignore_unknown_options": True})
@click.argument("expression")
@click.option("--digits", type=int, default=30, show_default=True, help="Significant digits, all of them right.")
@click.option("--enclose", is_flag=True, help="Print an interval that is proved to hold the value.")
def eval_command(expression: str, digits: int, enclose: bool) -> None:
    """Print the value of EXPRESSION or, if it has free symbols, its formula."""
    import sympy as sp

    from symqueue.numeric.formula import Formula
    from symqueue.numeric.precision import bits_for, checked_digits
    from symqueue.numeric.rounding import rounded, rounded_outwards
    from symqueue.parsing import read
    from symqueue.symbolic.exact import exact

    digits = checked_digits(digits)
    value, conditions, _ = read(expression)
    value = exact(value, "the expression")
    if value.free_symbols or any(getattr(part, "_abstract", False) for part in sp.preorder_traversal(value)):
        click.echo(value)
        return
    formula = Formula(value, assume=conditions)
    if enclose:
        lower, upper = rounded_outwards(formula.result({}, bits_for(digits + 1), must_prove=True).value, digits + 2)
        click.echo(f"[{lower}, {upper}]")
    else:
        click.echo(rounded(lambda bits: formula.result({}, bits), digits).text)
