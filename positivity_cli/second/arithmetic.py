"""Arrays of Arb balls. Each result encloses the exact result for all points of the arguments."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from .errors import require

Array = NDArray[Any]


class Range(NamedTuple):
    """Exact bounds of a set of real numbers."""

    low: arb
    high: arb

    def widened(self, margin: arb) -> "Range":
        return Range((self.low - margin).lower(), (self.high + margin).upper())

    def magnitude(self) -> arb:
        return max(self.low.abs_upper(), self.high.abs_upper())

    def pieces(self, count: int) -> list[arb]:
        """Balls that cover the range."""
        ends = [self.low + (self.high - self.low) * k / count for k in range(count + 1)]
        return [ends[k].union(ends[k + 1]) for k in range(count)]


def hull(balls: Iterable[arb]) -> Range:
    listed = list(balls)
    require(all(ball.is_finite() for ball in listed), "a bound is not finite")
    return Range(min(ball.lower() for ball in listed), max(ball.upper() for ball in listed))


def each(function: Callable[..., Any], *arrays: Any) -> Array:
    return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays))


def table(entry: Callable[[Any, Any], Any], rows: Sequence[Any], columns: Sequence[Any]) -> Array:
    return np.array([[arb(entry(row, column)) for column in columns] for row in rows], dtype=object)


def product(left: Array, right: Array) -> Array:
    entries = (arb_mat(left.tolist()) * arb_mat(right.tolist())).entries()
    return np.fromiter(entries, dtype=object).reshape(len(left), -1)


def along(axis: int, matrix: Array, tensor: Array) -> Array:
    moved = np.moveaxis(tensor, axis, 0)
    result = product(matrix, moved.reshape(len(moved), -1))
    return np.moveaxis(result.reshape(len(matrix), *moved.shape[1:]), 0, axis)


def transform(matrices: Sequence[Array], tensor: Array) -> Array:
    """Apply one matrix to each index of the tensor."""
    for axis, matrix in enumerate(matrices):
        tensor = along(axis, matrix, tensor)
    return tensor


def root(square: arb) -> arb:
    """The square root of a number that is known not to be negative."""
    require(square.is_finite(), "a bound is not finite")
    return square.nonnegative_part().sqrt()


def gauss_rule(degree: int) -> tuple[Array, Array]:
    """Nodes and positive weights that integrate polynomials up to that degree over [0, 1] exactly."""
    count = degree // 2 + 1
    rule = np.array([arb.legendre_p_root(count, k, weight=True) for k in range(count)], dtype=object)
    return (rule[:, 0] + 1) / 2, rule[:, 1] / 2


def positive_eigenvalues(matrix: Array) -> int:
    """A lower bound of the number of positive eigenvalues of each symmetric matrix A in the balls.

    For any Q, the rows of QᵀAQ whose diagonal entry exceeds the moduli of the others together
    form a positive definite submatrix (Gershgorin). Floats only guess Q.
    """
    guess = np.linalg.eigh(matrix.astype(float)).eigenvectors
    rotated = product(guess.T, product(matrix, guess))
    return sum(2 * row[i] > np.abs(row).sum() for i, row in enumerate(rotated))
