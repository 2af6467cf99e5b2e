"""A vector field as symbols, and the exact derivatives taken from it."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from .system import TIME


@dataclass(frozen=True)
class Field:
    """What the solvers see of a model: no values, so one compilation serves them all."""

    variables: tuple[sympy.Symbol, ...]
    parameters: tuple[sympy.Symbol, ...]
    rates: tuple[sympy.Expr, ...]
    after_reset: tuple[sympy.Expr, ...] = ()

    @property
    def inputs(self) -> tuple[sympy.Symbol, ...]:
        """The order in which compiled code reads its arguments."""
        return (TIME, *self.variables, *self.parameters)


def _derivative(tree: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """SymPy leaves the slope of x**n as n * x**n / x, which is NaN at zero; mend that."""
    slope = tree.diff(symbol)
    if all(power.exp.is_Number for power in slope.atoms(sympy.Pow)):
        return slope
    return sympy.powsimp(slope, deep=True, combine="exp")


@functools.lru_cache(maxsize=256)
def derivatives(
    trees: tuple[sympy.Expr, ...], symbols: Sequence[sympy.Symbol]
) -> tuple[sympy.Expr, ...]:
    """The Jacobian matrix of `trees`, row after row."""
    return tuple(_derivative(tree, symbol) for tree in trees for symbol in symbols)


def along_flow(field: Field, tree: sympy.Expr) -> sympy.Expr:
    """The rate at which an expression in the variables changes along orbits."""
    gradient = derivatives((tree,), field.variables)
    return sympy.Add(*(slope * rate for slope, rate in zip(gradient, field.rates, strict=True)))


@functools.lru_cache(maxsize=64)
def higher_derivatives(field: Field, order: int) -> dict[tuple[int, ...], sympy.Expr]:
    """The derivatives that are not zero, by (equation, variable, ...) with variables sorted."""
    if order == 0:
        return {(index,): rate for index, rate in enumerate(field.rates)}
    found = {}
    for key, tree in higher_derivatives(field, order - 1).items():
        for index in range(key[-1] if order > 1 else 0, len(field.variables)):
            if tree.has(field.variables[index]):
                found[(*key, index)] = _derivative(tree, field.variables[index])
    return found


def _jacobian(field: Field) -> sympy.Matrix:
    size = len(field.variables)
    return sympy.Matrix(size, size, derivatives(field.rates, field.variables))


def _symbol(role: str, *indices: int) -> sympy.Symbol:
    return sympy.Symbol(f"{role} {indices}")  # no name in a model can hold a space


@functools.lru_cache(maxsize=64)
def variational(field: Field, parameters: tuple[sympy.Symbol, ...]) -> Field:
    """The field, then row by row the state's derivative by its start and by some parameters."""
    size = len(field.variables)
    shape = (size, size + len(parameters))
    sensitivity = sympy.Matrix(*shape, lambda i, j: _symbol("sensitivity", i, j))
    rates = _jacobian(field) * sensitivity
    rates[:, size:] += sympy.Matrix(size, len(parameters), derivatives(field.rates, parameters))
    return Field((*field.variables, *sensitivity), field.parameters, (*field.rates, *rates))


@functools.lru_cache(maxsize=64)
def stretching(field: Field) -> Field:
    """The field, then a small displacement kept at unit length, then the log of its growth."""
    direction = sympy.Matrix([_symbol("direction", i) for i in range(len(field.variables))])
    pushed = _jacobian(field) * direction
    growth = direction.dot(pushed) / direction.dot(direction)
    variables = (*field.variables, *direction, _symbol("growth"))
    return Field(
        variables, field.parameters, (*field.rates, *(pushed - growth * direction), growth)
    )


@functools.lru_cache(maxsize=64)
def stretching_map(field: Field) -> Field:
    """`stretching`, where the rates are a map's next values."""
    size, growth = len(field.variables), _symbol("growth")
    direction = sympy.Matrix([_symbol("direction", i) for i in range(size)])
    # The tiny push lets the displacement recover from a point where the map is flat.
    pushed = _jacobian(field) * direction + sympy.ones(size, 1) * 1e-150
    length = sympy.sqrt(pushed.dot(pushed))
    following = (*field.rates, *(pushed / length), growth + sympy.log(length))
    return Field((*field.variables, *direction, growth), field.parameters, following)


@functools.lru_cache(maxsize=64)
def backward(field: Field) -> Field:
    """The same orbits, followed into the past."""
    rates = (sympy.Mul(-1, rate, evaluate=False) for rate in field.rates)
    return Field(field.variables, field.parameters, tuple(rates))


@functools.lru_cache(maxsize=64)
def tracking(field: Field, tree: sympy.Expr) -> Field:
    """The field with one more variable, which follows `tree`, so that a solver can watch it."""
    rates = (*field.rates, along_flow(field, tree))
    return Field((*field.variables, _symbol("tracked")), field.parameters, rates)
