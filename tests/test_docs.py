"""The examples in the README and the docs, run as written.

`pycon` blocks are doctests. In `console` blocks, `$ symqueue ...` is run and must print what is shown, and
`$ cat NAME` creates that file. `...` stands for any text. A page's blocks share one namespace and one folder.
"""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
OPTIONS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def run_session(text, run):
    for entry in re.split(r"^\$ ", re.sub(r"(?<!\\)\\\n", " ", text), flags=re.MULTILINE)[1:]:
        command, _, shown = entry.partition("\n")
        program, *arguments = shlex.split(command, comments=True)
        assert program in ("symqueue", "cat"), f"{command} cannot be tested; show it in an sh block"
        if program == "cat":
            Path(arguments[0]).write_text(shown, encoding="utf-8")
            continue
        redirect = arguments[-1] if arguments[-2:-1] == [">"] else None
        _, output, errors = run(*(arguments[:-2] if redirect else arguments))
        if redirect:
            Path(redirect).write_text(output, encoding="utf-8")
        printed = errors if redirect else output + errors
        assert doctest.OutputChecker().check_output(shown, printed, OPTIONS), f"{command} printed:\n{printed}"


@every_page
def test_examples(page, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace, failures = {}, []
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "console":
            run_session(text, run)
        elif language == "python":
            exec(compile(text, str(page), "exec"), namespace)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, namespace, page.name, str(page), 0)
            doctest.DocTestRunner(optionflags=OPTIONS).run(example, out=failures.append, clear_globs=False)
            namespace = example.globs
    assert not failures, "".join(failures)


@every_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.slow
def test_the_script_draws_every_picture(tmp_path):
    script = ROOT / "docs" / "figures" / "draw.py"
    runpy.run_path(str(script))["draw"](tmp_path)
    shown = {
        name for page in PAGES for name in re.findall(r"figures/([\w-]+\.\w+)\)", page.read_text(encoding="utf-8"))
    }
    assert {path.name for path in tmp_path.iterdir()} == shown
