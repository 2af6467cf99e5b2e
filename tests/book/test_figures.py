"""What the sources must satisfy for figures to come first, show symbols and suit both themes."""

import ast
import re
import symtable
from pathlib import Path

import nbformat
import pytest
from sympy.printing.latex import greek_letters_set

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(ROOT.glob("chapters/*/*.ipynb"))
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

LABEL_KEYWORD = re.compile(r"[xyz]?label|labels|title|[xyz]ticklabels")
LABEL_METHOD = re.compile(r"(set_|sup)([xyz]?label|title)|text|annotate|label")
FORMULA = re.compile(r"\$[^$]*\$")
GREEK = "|".join(sorted({*greek_letters_set, "eps"}))
IN_TEXT = re.compile(
    rf"""
    \w+_\w+ | \b[A-Za-z][0-9₀-₉]+\b | \b(?:{GREEK})\b(?!-) | \bd\w/dt
    | [Α-Ωα-ω](?![-A-Za-z])  # but not β-cell
    | (?<![\w'’])(?!a\ \w|A\ \w|s\b|\w\)\ \w)[A-Za-z](?![\w'’⁺²-])  # nor "a pair", "(s)", "(b) x"
    """,
    re.VERBOSE,
)
IN_FORMULA = re.compile(rf"_[A-Za-z]{{2,}}|(?<![\\A-Za-z])(?:{GREEK})(?![A-Za-z])")
SHADE = re.compile(
    r"\b(?:black|white(?![ -]noise)|(?:dark|pale)(?:e?r|e?st)?|light(?:er|est| blue| grey))\b", re.I
)


def cells(path):
    return nbformat.read(path, 4).cells


def texts(node):
    """The strings that an argument is made of. A field of an f-string counts as a number."""
    match node:
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts):
            yield "".join(x.value if isinstance(x, ast.Constant) else "0" for x in parts)
        case ast.Dict(values=parts) | ast.List(elts=parts) | ast.Tuple(elts=parts):
            for part in parts:
                yield from texts(part)
        case ast.BinOp(left=first, right=second) | ast.IfExp(body=first, orelse=second):
            yield from (*texts(first), *texts(second))
        case ast.Call(func=ast.Attribute(value=inner, attr="replace" | "format")):
            yield from texts(inner)


def labels_in(source):
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.keyword(arg=str(name), value=value) if LABEL_KEYWORD.fullmatch(name):
                yield from texts(value)
            case ast.Call(func=ast.Attribute(attr=name)) if LABEL_METHOD.fullmatch(name):
                for argument in node.args:
                    yield from texts(argument)


def untypeset(source):
    return [
        label
        for label in labels_in(source)
        if IN_TEXT.search(FORMULA.sub("0", label))
        or IN_FORMULA.search(" ".join(FORMULA.findall(label)))
    ]


def faults_of_the_opening(cells):
    code = [cell for cell in cells if cell.cell_type == "code"]
    visible = [cell for cell in code if "hide-input" not in cell.metadata.get("tags", [])]
    rules = {
        "it is folded": code[0] not in visible,
        "it sets the style": "bl.use_style()" in code[0].source,
        "it draws": re.search(r"plt\.(subplot|figure)|bl\.(live\w*|explore)\(", code[0].source),
        "the first visible code has the imports": "import burstlib as bl" in visible[0].source,
    }
    return [rule for rule, kept in rules.items() if not kept]


@every_notebook
def test_labels_show_typeset_symbols(path):
    code = [cell.source for cell in cells(path) if cell.cell_type == "code"]
    assert [label for source in code for label in untypeset(source)] == []


@every_notebook
def test_the_first_code_cell_is_folded_and_draws_the_opening_picture(path):
    assert faults_of_the_opening(cells(path)) == []


@every_notebook
def test_captions_and_alt_texts_name_no_shade_that_the_dark_theme_reverses(path):
    described = []
    for cell in cells(path):
        described += re.findall(r"\A\*\*Figure.*|\balt=.*", cell.source)
        described.append(cell.metadata.get("mystnb", {}).get("image", {}).get("alt", ""))
    assert [text for text in described if SHADE.search(text)] == []


@pytest.mark.parametrize(
    "source",
    [
        'ax.set(xlabel="V_shift (mV)")',
        'ax.set_ylabel("V (mV)")',
        'ax.set(ylabel="m")',
        'ax.set_title(f"eps = {eps}")',
        'ax.set_title(f"a = {a}".replace("-", "−"))',
        'ax.text(0, 0, "u1")',
        'ax.plot(x, label="distance δ")',
        'bl.explore(f, labels={"tau_m": "$tau_m$ (s)"})',
        'bl.live(cell, labels={"V_shift": "$V_shift$"})',
    ],
)
def test_a_name_from_the_code_is_found(source):
    assert len(untypeset(source)) == 1


def test_visible_code_before_the_picture_is_found():
    title, opening, *rest = cells(NOTEBOOKS[-1])
    early = nbformat.v4.new_code_cell("import burstlib as bl\nbl.use_style()")
    assert faults_of_the_opening([title, early, opening, *rest]) == ["it is folded", "it draws"]


@pytest.mark.parametrize(
    "path", [path for path in NOTEBOOKS if path.parent.name[0] in "012345"], ids=lambda p: p.stem
)
def test_visible_code_uses_no_name_from_a_folded_cell(path):
    folded, visible = set(), set()
    for cell in (cell for cell in cells(path) if cell.cell_type == "code"):
        table = symtable.symtable(cell.source, path.name, "exec")
        bound = {x.get_name() for x in table.get_symbols() if x.is_assigned() or x.is_imported()}
        if "hide-input" in cell.metadata.get("tags", []):
            folded |= bound
        else:
            visible |= bound
            assert globals_read(table) & (folded - visible) == set()


def globals_read(table):
    own = {x.get_name() for x in table.get_symbols() if x.is_global() and x.is_referenced()}
    return own.union(*map(globals_read, table.get_children()))
