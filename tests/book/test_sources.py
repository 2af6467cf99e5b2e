"""What every notebook and manual page must satisfy, short of being built."""

import itertools
import re
import runpy
from pathlib import Path

import matplotlib
import nbformat
import pytest

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(ROOT.glob("chapters/*/*.ipynb"))
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("book/manual/*.md"))]
EXAMPLE = re.compile(r"```python\n(.*?)```", re.S)
LIVE = re.compile(r"bl\.live(_\w+)?\(")
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path):
    return nbformat.read(path, 4).cells


@every_notebook
def test_it_is_listed_stores_no_output_and_ends_in_checks(path):
    assert path.relative_to(ROOT).with_suffix("").as_posix() in (ROOT / "_toc.yml").read_text()
    code = [cell for cell in cells(path) if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code), "clear the outputs before saving"
    assert not any(re.search(r"\binteract|ipywidgets", cell.source) for cell in code)
    assert "bl.check_table(" in code[-1].source


@every_notebook
def test_figures_have_alt_text_and_captions_and_exercises_have_solutions(path):
    for cell, following in itertools.pairwise(cells(path)):
        slider = "bl.explore(" in cell.source
        if cell.cell_type == "code" and (slider or "plt.subplot" in cell.source):
            assert slider or LIVE.search(cell.source) or cell.metadata["mystnb"]["image"]["alt"]
            is_solution = "solution" in cell.metadata.get("tags", [])
            assert is_solution or following.source.startswith("**Figure"), cell.source
        if "**Exercise" in cell.source:
            assert "solution" in following.metadata["tags"]


@every_notebook
def test_three_dimensions_turn_and_each_live_figure_says_what_to_try(path):
    for cell, following in itertools.pairwise(cells(path)):
        if cell.cell_type == "code" and ('"3d"' in cell.source or LIVE.search(cell.source)):
            assert LIVE.search(cell.source) and "alt=" in cell.source, cell.source
            assert re.match(r"(\*\*Figure.*\n\n)?\*\*Try it\.\*\*", following.source), cell.source


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda page: page.stem
)
def test_the_manuals_examples_run(page, tmp_path):
    script = tmp_path / "examples.py"
    script.write_text("".join(EXAMPLE.findall(page.read_text())), encoding="utf-8")
    with matplotlib.rc_context():
        assert "bl" in runpy.run_path(script)
