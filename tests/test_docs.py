"""The manual's examples run and give what it prints, its links lead somewhere, and its generated pages are current."""

import ast
import doctest
import math
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import qtsxl
from qtsxl.cells.functions import all_functions
from qtsxl.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "workbooks" / "examples", tmp_path / "workbooks" / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with("pycon")
def test_python_transcripts(page, checkout):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=LOOSELY).run(examples)
    assert attempted and not failed


@pages_with("python")
def test_python_code(page, checkout):
    names = {"qtsxl": qtsxl, "math": math}
    for block in blocks(page, "python"):
        assert ">>>" not in block, "mark such a block as pycon, so that its output is compared"
        exec(block, names)


@pages_with("console")
def test_shell_transcripts(page, checkout, capsys):
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        line, _, expected = step.partition("\n")
        program, *arguments = shlex.split(line)
        assert program == "qtsxl"
        status = main(arguments)
        printed = "".join(capsys.readouterr())
        assert doctest.OutputChecker().check_output(expected, printed, LOOSELY) if expected else status == 0, printed


def evaluated(node):
    if isinstance(node, ast.Call):
        return all_functions()[node.func.id](*map(evaluated, node.args))
    return ast.literal_eval(node)


@pages_with("excel")
def test_cell_formulas(page):
    for line in "".join(blocks(page, "excel")).splitlines():
        formula, expected = (part.strip() for part in line.split("→"))
        value = evaluated(ast.parse(formula.removeprefix("="), mode="eval").body)
        assert (value if isinstance(value, str) else f"{value:.6g}") == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "code", page.read_text("utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!http)([\w./-]+\.\w+|[\w./-]+/)(?:#([\w-]+))?\)", prose):
        target = page.parent / path
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_generated_pages_are_current():
    pages = runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]()
    stale = [path for path, text in pages.items() if (ROOT / "docs" / path).read_text("utf-8") != text]
    assert not stale, "run python docs/generate.py"
