"""The notebooks run, and show what they say. `python -m tests.test_notebooks [NAME...]` refreshes their outputs."""

import ast
import os
import re
import sys
import tempfile
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from traitlets.config import Config

import symqueue
from symqueue.writing.files import write_whole

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
MOST_BYTES = 200_000
# The outputs are stored under one hash seed and tested under another, so they cannot rest on the order of a set.
STORED_SEED, TESTED_SEED = "0", "1"
WAYS_TO_A_FILE = {"open", "exec", "eval", "get_ipython", "__file__", "__import__", "loadtxt", "imread", "audit"}

pytestmark = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def syntax_nodes(path):
    """A magic or a shell command is no Python, and fails here."""
    return [node for cell in code_cells(read(path)) for node in ast.walk(ast.parse(cell.source))]


@cache
def installed_by_the_extra():
    """The modules that `pip install ".[notebooks]"` asks for by name."""
    project = tomllib.loads((FOLDER.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    requirements = project["dependencies"] + extras["notebooks"]
    for extra in re.findall(r"symqueue\[(\w+)\]", " ".join(requirements)):
        requirements += extras[extra]
    names = {re.match(r"[\w-]+", requirement)[0] for requirement in requirements}
    modules = packages_distributions().items()
    return {module for module, sources in modules if names.intersection(map(str.lower, sources))}


def executed(path, hash_seed):
    """The notebook, run in an empty folder."""
    notebook = read(path)
    with tempfile.TemporaryDirectory() as folder:
        options = {"timeout": 900, "record_timing": False, "coalesce_streams": True, "startup_timeout": 300}
        channel = {} if sys.platform == "win32" else {"transport": "ipc", "ip": f"{folder}/kernel"}  # opens no port
        config = Config(KernelManager=channel)
        client = NotebookClient(notebook, config=config, resources={"metadata": {"path": folder}}, **options)
        client.execute(env={**os.environ, "PYTHONHASHSEED": hash_seed})
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in code_cells(notebook):
        # Notices, such as that of a font cache being built, depend on the machine.
        cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook


def shown(cell):
    """The text of the outputs. A picture's bytes, and its size, depend on the fonts."""
    bundles = [output.get("data") or {"text": output.get("text")} for output in cell.outputs]
    return ["a picture" if "image/png" in bundle else dict(bundle) for bundle in bundles]


@pytest.mark.slow
def test_it_runs_and_gives_the_stored_outputs(path):
    for fresh, stored in zip(code_cells(executed(path, TESTED_SEED)), code_cells(read(path)), strict=True):
        assert shown(fresh) == shown(stored), f"run `python -m tests.test_notebooks {path.stem}`, and reread the prose"


def test_it_was_run_in_order_and_is_small_and_portable(path):
    notebook = read(path)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert notebook.metadata == METADATA
    assert not any(cell.metadata for cell in notebook.cells)
    assert not re.search(r"site-packages|/(tmp|home|Users|root)/| at 0x", str(list(map(shown, cells))))
    assert path.stat().st_size <= MOST_BYTES
    assert f"]({path.name})" in (FOLDER / "README.md").read_text(encoding="utf-8")


def test_it_uses_only_public_names(path):
    nodes = syntax_nodes(path)
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("symqueue")]
    assert {node.module for node in imports} == {"symqueue"}
    assert {alias.name for node in imports for alias in node.names} <= set(symqueue.__all__)
    assert [node.attr for node in nodes if isinstance(node, ast.Attribute) and node.attr.startswith("_")] == []


def test_it_needs_only_the_extra_and_no_file(path):
    nodes = syntax_nodes(path)
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert not any(module.startswith("symqueue") for module in modules), "import public names with `from symqueue`"
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {module.partition(".")[0] for module in modules} - {"symqueue"} <= installed_by_the_extra()
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    names |= {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert not names & WAYS_TO_A_FILE


def test_it_has_a_question_a_labelled_figure_and_an_answer(path):
    notebook = read(path)
    assert re.match(r"# .*\?\n", notebook.cells[0].source)
    assert notebook.cells[-1].source.startswith("## The answer")
    figures = [cell for cell in code_cells(notebook) if "a picture" in shown(cell)]
    assert figures
    assert all("xlabel" in cell.source and "ylabel" in cell.source for cell in figures)


def test_it_shows_no_error_and_its_links_lead_to_files(path):
    notebook = read(path)
    assert "error" not in {output.output_type for cell in code_cells(notebook) for output in cell.outputs}
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert [link for link in re.findall(r"\]\(([^)#]+)", prose) if not (FOLDER / link).is_file()] == []


if __name__ == "__main__":
    for path in [FOLDER / f"{Path(name).stem}.ipynb" for name in sys.argv[1:]] or NOTEBOOKS:
        write_whole(path, nbformat.writes(executed(path, STORED_SEED)) + "\n")
        print(path.name)
