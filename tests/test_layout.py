import ast
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["symbolic", "numeric", "derivations", "interface"]


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


@pytest.mark.parametrize("layer", LAYERS[:3])
def test_a_layer_imports_only_itself_and_those_below(layer):
    allowed = [["symqueue", name] for name in LAYERS[: LAYERS.index(layer) + 1]]
    upwards = [
        (path.name, module)
        for path in (ROOT / layer).rglob("*.py")
        for module in imported_modules(path)
        if module.split(".")[0] == "symqueue" and module.split(".")[:2] not in allowed
    ]
    assert upwards == []


def test_the_wheel_lists_every_package():
    folders = {path.parent.relative_to(ROOT).parts for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}
    in_tree = {".".join(("symqueue", *parts[parts[0] == "interface" :])) for parts in folders}
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert set(settings["tool"]["setuptools"]["packages"]) == in_tree
