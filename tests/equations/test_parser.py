import math
import operator
import random

import numpy as np
import pytest

import burstlib as bl

VALUES = {"x": 0.7, "I": 1.3, "E": -0.4, "S": 2.1, "N": 0.9, "beta": 1.7, "gamma": -1.1}
VALUES |= {"lambda": 0.3, "μ": 0.6}
CONTEXT = bl.Model("x' = 0", {k: v for k, v in VALUES.items() if k != "x"}, {"x": VALUES["x"]})
FUNCTIONS = {name: getattr(math, name) for name in ("sin", "cos", "tanh", "atan")} | {"abs": abs}
BINARY = {"+": (operator.add, 1), "-": (operator.sub, 1), "*": (operator.mul, 2)}


def random_expression(rng, depth):
    """Text with only the brackets it needs, its value, and the precedence of its top operator."""

    def operand(least):
        text, value, precedence = random_expression(rng, depth - 1)
        return (text if precedence >= least else f"({text})"), value

    kind = (
        rng.choice(["binary"] * 4 + ["divide", "minus", "power", "call", "pick"]) if depth else ""
    )
    if kind == "binary":
        symbol = rng.choice(list(BINARY))
        function, level = BINARY[symbol]
        (left, a), (right, b) = operand(level), operand(level + 1)
        return left + rng.choice(["", " "]) + symbol + right, function(a, b), level
    if kind == "divide":
        (left, a), (right, b) = operand(2), operand(5)
        return f"{left}/(1 + {right}^2)", a / (1 + b**2), 2
    if kind == "minus":
        text, value = operand(3)
        return f"-{text}", -value, 3
    if kind == "power":
        (text, value), exponent = operand(5), rng.randint(0, 3)
        return f"{text}{rng.choice(['^', '**'])}{exponent}", value**exponent, 4
    if kind == "call":
        name, (text, value) = rng.choice(list(FUNCTIONS)), operand(0)
        return f"{name}({text})", FUNCTIONS[name](value), 5
    if kind == "pick":
        function, (left, a), (right, b) = rng.choice([min, max]), operand(0), operand(0)
        return f"{function.__name__}({left}, {right})", function(a, b), 5
    text = rng.choice([*VALUES, "2", ".5", "1.", "3e-1", "1E0"])
    return text, VALUES[text] if text in VALUES else float(text), 5


@pytest.mark.parametrize("seed", range(10))
def test_random_expressions_have_the_value_they_were_built_from(seed):
    rng = random.Random(seed)
    for _ in range(30):
        text, value, _ = random_expression(rng, 4)
        assert bl.evaluate(CONTEXT, text) == pytest.approx(value, rel=1e-10, abs=1e-12), text


@pytest.mark.parametrize("seed", range(10))
def test_damaged_text_gives_a_working_model_or_an_error_with_its_line(seed):
    rng, refused = random.Random(seed), 0
    for _ in range(60):
        text = list(random_expression(rng, 3)[0])
        for _ in range(rng.randint(1, 2)):
            text[rng.randrange(len(text))] = rng.choice("()*/^+-.,e0x'\"[]_:;=\\\0²é ")
        try:
            model = bl.Model("\nx' = " + "".join(text), CONTEXT.params, CONTEXT.initial)
        except bl.EquationError as error:
            assert "line 2" in str(error)
            refused += 1
        else:
            assert isinstance(bl.evaluate(model, "x'"), float)
            assert model.latex().count("{") == model.latex().count("}")
    assert 0 < refused < 60


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("-2^2", -4), ("2^3^2", 512), ("2^-1", 0.5), ("8/4/2", 1), ("1-2-3", -4), ("1/2*4", 2)],
        *[("2*pi", 2 * math.pi), ("log10(1000)", 3), ("ln(exp(2))", 2), ("4^0.5", 2)],
        *[("heav(0)", 1), ("heav(-1e-300)", 0), ("sign(-3)", -1), ("sign(0)", 0)],
        ("9^9^9^9", math.inf),
        *[("if(1 > 1, 2, 3)", 3), ("if(1 >= 1, 2, 3)", 2), ("if(1 < 1, 2, 3)", 3)],
        *[("if(1 <= 1, 2, 3)", 2), ("if(x < 0, sqrt(-x), 5)", 5), ("if(0 < x, 1, 2)", 1)],
        *[("floor(-0.5)", -1), ("mod(-1, 3)", 2), ("atan2(1, -1)", 3 * math.pi / 4)],
    ],
)
def test_precedence_and_conventions(text, value):
    assert bl.evaluate(CONTEXT, text) == pytest.approx(value)


@pytest.mark.parametrize("name", ["exp", "sinh", "cosh", "tanh", "log", "sqrt", "tan", "asin"])
def test_functions_match_numpy_to_rounding(name):
    sizes = np.concatenate([np.geomspace(1e-20, 700, 4000), [720, 1e10, 1e300]])
    x = np.concatenate([-sizes, [0], sizes])
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(x)
    np.testing.assert_allclose(bl.evaluate(CONTEXT, f"{name}(x)", x=x), expected, 1e-15, 1e-307)


@pytest.mark.parametrize(
    "text",
    [
        "exp(@)",
        "tanh(@)",
        "heav(@)",
        "if(@ > 0, 1, 2)",
        "sign(@)",
        "max(@, 1)",
        "max(1, @)",
        "min(1, @)",
    ],
)
def test_no_function_hides_nan(text):
    assert math.isnan(bl.evaluate(CONTEXT, text.replace("@", "sqrt(-x)")))


@pytest.mark.parametrize(
    "code",
    ["__import__('os').remove({path!r})", "open({path!r}, 'w')", "x.real", "[x][0]", "lambda: 1"],
)
def test_code_is_refused_and_not_run(code, tmp_path):
    path = tmp_path / "kept"
    path.write_text("kept")
    with pytest.raises(bl.EquationError, match="line 1"):
        bl.Model("x' = " + code.format(path=str(path)), initial={"x": 0})
    assert path.read_text() == "kept"
