"""Read one arithmetic expression into a SymPy tree. Nothing in the text is ever executed.

The tree is left unsimplified, so it is computed and typeset the way its author wrote it.
"""

import math
import re
from collections.abc import Callable
from typing import Any

import sympy

from ..arguments import brief, suggestion

MAX_NESTING = 30
NAME = r"[^\W\d_]\w*"
TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME}|\*\*|[<>]=?|\S")
OPERATORS = {"+", "-", "*", "/", "**", "^", "(", ")", ","}
COMPARISONS = ("<", "<=", ">", ">=")


class EquationError(ValueError):
    """Equation text that does not describe a model."""


class Step(sympy.Function):
    """1 from zero upward and 0 below. Unlike SymPy's Heaviside, it has no delta as derivative."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = f"^{{{exp}}}" if exp else ""
        return rf"\Theta{power}\left({printer._print(self.args[0])}\right)"


class Sign(sympy.Function):
    """-1, 0 or 1."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero


class Magnitude(sympy.Function):
    """The absolute value of a real argument."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return Sign(self.args[0])

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = f"^{{{exp}}}" if exp else ""
        return rf"\left|{printer._print(self.args[0])}\right|{power}"


class Maximum(sympy.Function):
    """The larger of two arguments, kept in the order given."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        first_wins = Step(self.args[0] - self.args[1])
        return first_wins if argindex == 1 else 1 - first_wins


class Minimum(sympy.Function):
    """The smaller of two arguments, kept in the order given."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        first_wins = Step(self.args[1] - self.args[0])
        return first_wins if argindex == 1 else 1 - first_wins


class Floor(sympy.Function):
    """The whole number at or below."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero


class Choice(sympy.Function):
    """Choice(left, right, then, otherwise) asks whether left >= right.

    Unlike a product with a step, it ignores a NaN in the piece that is not chosen.
    """

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        slopes = [piece.diff(symbol) for piece in self.args[2:]]
        return slopes[0] if slopes[0] == slopes[1] else Choice(*self.args[:2], *slopes)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        left, right, then, otherwise = map(printer._print, self.args)
        rows = rf"{then} & \text{{if }} {left} \ge {right} \\ {otherwise} & \text{{otherwise}}"
        return rf"\begin{{cases}} {rows} \end{{cases}}"


def _modulo(value: sympy.Expr, divisor: sympy.Expr, evaluate: bool) -> sympy.Expr:
    turns = Floor(sympy.Mul(value, _reciprocal(divisor), evaluate=evaluate))
    return sympy.Add(value, sympy.Mul(-1, divisor, turns, evaluate=evaluate), evaluate=evaluate)


def _reciprocal(value: sympy.Expr) -> sympy.Expr:
    return sympy.Pow(value, -1, evaluate=False)


def _log10(value: sympy.Expr, evaluate: bool) -> sympy.Expr:
    natural = sympy.log(value, evaluate=evaluate)
    return sympy.Mul(natural, _reciprocal(sympy.log(10)), evaluate=evaluate)


def _negative(value: sympy.Expr) -> sympy.Expr:
    if value.is_Number:
        return -value
    if value.is_Mul:
        first, *rest = value.args
        head = [-first] if first.is_Number else [sympy.S.NegativeOne, first]
        return sympy.Mul(*head, *rest, evaluate=False)
    return sympy.Mul(-1, value, evaluate=False)


_FROM_SYMPY = ("exp", "log", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan")
FUNCTIONS: dict[str, Any] = {
    **{name: getattr(sympy, name) for name in (*_FROM_SYMPY, "sinh", "cosh", "tanh")},
    "ln": sympy.log,
    "log10": _log10,
    "abs": Magnitude,
    "sign": Sign,
    "heav": Step,
    "heaviside": Step,
    "min": Minimum,
    "max": Maximum,
    "floor": Floor,
    "mod": _modulo,
    "atan2": sympy.atan2,
    "if": Choice,
}


def parse(text: str, where: str, meaning: Callable[[str], sympy.Expr] = sympy.Symbol) -> sympy.Expr:
    """The tree of `text`. `meaning` turns a name into a tree; `where` opens any error message."""
    return _Parser(text, where, meaning).whole()


class _Parser:
    """Recursive descent, one method for each level of precedence."""

    def __init__(self, text: str, where: str, meaning: Callable[[str], sympy.Expr]) -> None:
        self.where, self.meaning = where, meaning
        self.pending: list[str] = TOKEN.findall(text)[::-1]
        self.nesting = 0

    def error(self, cause: str) -> EquationError:
        return EquationError(f"{self.where}: {cause}")

    def take(self, *tokens: str) -> str | None:
        return self.pending.pop() if self.pending and self.pending[-1] in tokens else None

    def unexpected(self, wanted: str) -> EquationError:
        if not self.pending:
            return self.error(f"the expression ends where {wanted} should follow.")
        token = self.pending[-1]
        if token in COMPARISONS:
            return self.error("a comparison belongs inside if, as in if(x > 0, this, that).")
        if token in OPERATORS or token[0].isalnum():
            return self.error(f"found {brief(token)} where {wanted} should be.")
        return self.error(
            f"the character {token!r} is not allowed. An equation is arithmetic, not code: "
            "use numbers, names, + - * / ** ^, brackets and functions such as exp."
        )

    def whole(self) -> sympy.Expr:
        tree = self.sum()
        if self.take(")"):
            raise self.error("a ')' has no matching '('.")
        if self.pending:
            raise self.unexpected("an operator such as * or +")
        return tree

    def sum(self) -> sympy.Expr:
        terms = [self.product()]
        while operator := self.take("+", "-"):
            term = self.product()
            terms.append(term if operator == "+" else _negative(term))
        return sympy.Add(*terms, evaluate=False)

    def product(self) -> sympy.Expr:
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            factor = self.signed()
            if operator == "/" and factor.is_Number and factor.is_zero:
                raise self.error("division by zero.")
            factors.append(factor if operator == "*" else _reciprocal(factor))
        if len(factors) > 1 and factors[0] is sympy.S.One:
            del factors[0]
        return sympy.Mul(*factors, evaluate=False)

    def signed(self) -> sympy.Expr:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise self.error(f"more than {MAX_NESTING} levels of nesting. Simplify it.")
        if sign := self.take("+", "-"):
            tree = self.signed() if sign == "+" else _negative(self.signed())
        else:
            tree = self.atom()
            if self.take("**", "^"):
                tree = sympy.Pow(tree, self.signed(), evaluate=False)
        self.nesting -= 1
        return tree

    def atom(self) -> sympy.Expr:
        if self.take("("):
            return self.close(self.sum())
        token = self.pending[-1] if self.pending else ""
        if re.match(r"\.?[0-9]", token):
            return self.number(self.pending.pop())
        if not re.fullmatch(NAME, token):
            raise self.unexpected("a number, a name or '('")
        self.pending.pop()
        return self.call(token) if self.take("(") else self.meaning(token)

    def close(self, tree: sympy.Expr) -> sympy.Expr:
        if not self.take(")"):
            raise self.unexpected("an operator or a closing ')'")
        return tree

    def number(self, token: str) -> sympy.Expr:
        value = float(token)
        if math.isinf(value):
            raise self.error(f"the number {brief(token)} is too large for floating point.")
        whole = value.is_integer() and value < 1e6
        return sympy.Integer(int(value)) if whole else sympy.Float(value)

    def choice(self) -> sympy.Expr:
        sides = [self.sum()]
        if not (comparison := self.take(*COMPARISONS)):
            raise self.unexpected("one of < <= > >=, as in if(x > 0, this, that),")
        sides.append(self.sum())
        pieces = []
        for _ in range(2):
            if not self.take(","):
                raise self.unexpected("a comma, as in if(x > 0, this, that),")
            pieces.append(self.sum())
        sides = sides if comparison in (">=", "<") else sides[::-1]
        pieces = pieces if comparison in (">=", "<=") else pieces[::-1]
        return self.close(Choice(*sides, *pieces, evaluate=False))

    def call(self, name: str) -> sympy.Expr:
        if name not in FUNCTIONS:
            raise self.error(
                f"{brief(name)} is not a known function (for a product, write * before the "
                f"bracket). {suggestion(name, FUNCTIONS)}"
            )
        if name == "if":
            return self.choice()
        operands = [self.sum()]
        while self.take(","):
            operands.append(self.sum())
        wanted = 2 if name in ("min", "max", "mod", "atan2") else 1
        if len(operands) != wanted:
            raise self.error(f"{name} takes {wanted} argument(s), not {len(operands)}.")
        return self.close(FUNCTIONS[name](*operands, evaluate=False))
