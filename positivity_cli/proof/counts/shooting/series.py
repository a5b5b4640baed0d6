"""Power series with Arb balls as coefficients, and the values of expressions in them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from operator import add, mul
from typing import Any

from flint import arb, arb_poly, arb_series, ctx, fmpq

from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.evaluation import Arithmetic
from positivity_cli.proof.source.expression import Expression

MAX_ORDER = 40  # terms of a series
Series = Any  # an `arb_series`, whose `prec` says how many of its coefficients are known
Operation = Callable[[Any, Any], Any]


@contextmanager
def long_series() -> Iterator[None]:
    """FLINT cuts every series off at a global length."""
    before, ctx.cap = ctx.cap, MAX_ORDER
    try:
        yield
    finally:
        ctx.cap = before


def series(coefficients: Sequence[Any], order: int) -> Series:
    return arb_series(list(coefficients), prec=order)


def coefficient(g: Series, k: int) -> arb:
    """Refuses one that is not known, for which FLINT would give 0."""
    if not k < g.prec:
        raise UnprovedError("a power series is too short")
    found: arb = g[k]
    return found


def shifted(polynomial: arb_poly, centre: arb, order: int) -> Series:
    """Contains the Taylor series of the polynomial at each point of the ball."""
    moved: Any = polynomial(arb_poly([centre, 1]))
    return series(moved.coeffs(), order)


def plus_minus(bound: arb) -> arb:
    """Contains each number that is no larger in size than some point of the ball."""
    if not bound.is_finite():
        raise UnprovedError("a bound of a trajectory is not finite")
    return arb(0, bound.abs_upper())


class Program:
    """Evaluates several expressions in x0 and t, and computes what they share only once."""

    def __init__(self, expressions: Sequence[Expression]) -> None:
        self._values: list[Any] = [None, None]  # x0, t, and then constants and the results of operations
        self._operations: list[tuple[int, Operation, int, int]] = []
        self._known: dict[object, _Value] = {}
        arithmetic = Arithmetic[_Value](
            lambda a: self._constant(a, arb(a)),
            lambda: self._constant("pi", arb.pi()),
            self._power,
            self._function,
        )
        variables = {"x0": _Value(self, 0), "t": _Value(self, 1)}
        self._results = [arithmetic.value(g, variables).place for g in expressions]

    def __call__(self, x: Series, t: Series) -> list[Series]:
        """Contains the series of each expression, for all series in x and t, to the order of t.

        Refuses unless the expressions are analytic wherever the constant terms may lie.
        """
        values = [x, t, *self._values[2:]]
        for place, operation, first, second in self._operations:
            values[place] = operation(values[first], values[second])
        zero = series([], t.prec)
        return [zero + values[place] for place in self._results]

    def __len__(self) -> int:
        return len(self._operations)

    def applied(self, operation: Operation, first: _Value, second: _Value) -> _Value:
        key = operation, first.place, second.place
        if key not in self._known:
            a, b = self._values[first.place], self._values[second.place]
            if a is not None and b is not None:
                return self._constant(key, operation(a, b))
            self._operations.append((len(self._values), operation, first.place, second.place))
            self._known[key] = _Value(self, len(self._values))
            self._values.append(None)
        return self._known[key]

    def _constant(self, key: object, value: arb) -> _Value:
        if key not in self._known:
            self._known[key] = _Value(self, len(self._values))
            self._values.append(value)
        return self._known[key]

    def _function(self, name: str, x: _Value) -> _Value:
        if name in ("sinh", "cosh", "tanh"):
            rising = self._function("exp", x)
            falling = self._function("exp", x * self._number(-1))
            if name == "tanh":
                rest = self._power(rising * rising + self._number(1), fmpq(-1))
                return self._number(1) + self._number(-2) * rest
            return (rising + falling * self._number(1 if name == "cosh" else -1)) * self._number(fmpq(1, 2))
        return self.applied(_FUNCTIONS[name], x, x)

    def _power(self, x: _Value, p: fmpq) -> _Value:
        if p.q != 1:
            return self._function("exp", self._function("log", x) * self._number(p))
        if p < 0:
            return self._power(self.applied(_reciprocal, x, x), -p)
        if p == 1:
            return x
        if p.p % 2:
            return x * self._power(x, p - 1)
        half = self._power(x, p / 2)
        return half * half

    def _number(self, a: fmpq | int) -> _Value:
        return self._constant(fmpq(a), arb(a))


@dataclass(frozen=True)
class _Value:
    program: Program
    place: int

    def __add__(self, other: _Value) -> _Value:
        return self.program.applied(add, self, other)

    def __mul__(self, other: _Value) -> _Value:
        return self.program.applied(mul, self, other)


def _finite(g: Any) -> Any:
    """Refuses before another operation can hide that g is undefined."""
    if not (g if isinstance(g, arb) else g[0]).is_finite():
        raise UnprovedError("a trajectory may meet a pole or a cut of f")
    return g


def _reciprocal(g: Any, _: Any) -> Any:
    _finite(1 / (g if isinstance(g, arb) else g[0]))
    return 1 / g


def _elementary(name: str) -> Operation:
    return lambda g, _: _finite(getattr(g, name)())


_FUNCTIONS = {name: _elementary(name) for name in ("exp", "log", "sin", "cos", "tan")}
