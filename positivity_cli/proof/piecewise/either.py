"""With u = 0 on a ball or an interval, a û is one polynomial, or else a piecewise one where it is steep."""

from typing import Any, cast

from flint import arb, fmpq

from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.domain import Point
from positivity_cli.proof.equation import Equation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.measured import Counts, Measured
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.piecewise.space import PiecewiseSpace
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.space import ExistenceSpace

AnySpace = ExistenceSpace[Any, Any]


class OrPiecewise:
    """Comes before the space of one polynomial among the bases of a class. Both are subspaces of H¹₀."""

    def __init__(self, equation: Equation) -> None:
        cast(Any, super()).__init__(equation.domain)
        self._equation = equation

    def _of(self, function: Function) -> AnySpace:
        if function.kind != "piecewise":
            return cast(AnySpace, super())

        return PiecewiseSpace(self._equation, fmpq(0))

    def admit(self, function: Function) -> Any:
        return self._of(function).admit(function)

    def dirichlet(self, function: Function) -> arb:
        return self._of(function).dirichlet(function)

    def aligned(self, a: Function, b: Function) -> tuple[Any, Any]:
        if a.kind != b.kind:
            raise UnprovedError("the two functions are of different kinds")
        return self._of(a).aligned(a, b)

    def ranges(self, function: Function, level: int) -> CellRanges:
        return self._of(function).ranges(function, level)

    def measure(self, function: Function, source: Source, orders: Orders) -> Any:
        return self._of(function).measure(function, source, orders)

    def counts(self, measured: Measured, s: fmpq, t: fmpq, hints: Hints) -> Counts:
        return self._of(measured.function).counts(measured, s, t, hints)

    def gradient_bound(self, function: Function) -> fmpq:
        return self._of(function).gradient_bound(function)

    def maximum(self, function: Function, accuracy: fmpq) -> arb:
        return self._of(function).maximum(function, accuracy)

    def value(self, function: Function, point: Point, accuracy: fmpq) -> arb:
        return self._of(function).value(function, point, accuracy)

    def layer_eigenvalue(self, function: Function, height: fmpq, hints: Hints) -> fmpq:
        return self._of(function).layer_eigenvalue(function, height, hints)
