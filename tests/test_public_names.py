"""What is released stays. `python -m tests.test_public_names` rewrites the record; its diff may only add things."""

import inspect
import re
from pathlib import Path

import click
import sympy as sp

import symqueue
from symqueue.cli import symqueue as command_line

RECORD = Path(__file__).with_name("public_names.txt")


def parameters(function):
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature([p for p in bare if p.name not in ("self", "cls") and not p.name.startswith("_")]))


def members(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("symqueue")]
    names = {member for base in own for member in (*vars(base), *vars(base).get("__annotations__", ()))}
    for member in sorted(member for member in names if not member.startswith("_")):
        value = inspect.getattr_static(kind, member, None)
        if not (issubclass(kind, sp.Basic) and hasattr(sp.Basic, member)):
            yield f"{name}.{member}{parameters(value) if inspect.isfunction(value) else ''}"


def surface():
    for name in symqueue.__all__:
        value = getattr(symqueue, name)
        if not isinstance(value, type):
            yield name + parameters(value)
            continue
        is_built = not issubclass(value, Exception) and value is not symqueue.Distribution
        yield name + (parameters(value.__new__ if issubclass(value, sp.Basic) else value) if is_built else "")
        inherited = set() if value is symqueue.Distribution else set(members(name, symqueue.Distribution))
        yield from (line for line in members(name, value) if line not in inherited or not issubclass(value, sp.Basic))
    for name, command in sorted(command_line.commands.items()):
        yield from (
            f"symqueue {name} {option.opts[0]}" for option in command.params if isinstance(option, click.Option)
        )


def test_the_public_surface_is_the_recorded_one():
    assert list(surface()) == RECORD.read_text(encoding="utf-8").splitlines()


def test_every_public_name_is_documented():
    reference = (Path(__file__).parents[1] / "docs" / "reference.md").read_text(encoding="utf-8")
    assert set(symqueue.__all__) <= set(re.findall(r"`(\w+)", reference))
    assert [name for name in symqueue.__all__ if not getattr(symqueue, name).__doc__] == []


if __name__ == "__main__":
    RECORD.write_text("\n".join(surface()) + "\n", encoding="utf-8")
