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


@functools.lru_cache(maxsize=256)
def derivatives(
    trees: tuple[sympy.Expr, ...], symbols: Sequence[sympy.Symbol]
) -> tuple[sympy.Expr, ...]:
    """The Jacobian matrix of `trees`, row after row."""
    return tuple(tree.diff(symbol) for tree in trees for symbol in symbols)
