"""The radial functions on a ball."""

from flint import arb, fmpq

from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import DomainFacts, DomainHints, Hints
from positivity_cli.proof.domain import Point
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.measured import Counts
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.piecewise.either import OrPiecewise
from positivity_cli.proof.radial import pointwise
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.radial.function import RadialFunction
from positivity_cli.proof.radial.grid import shell_ranges
from positivity_cli.proof.radial.linear import aligned
from positivity_cli.proof.radial.profile import profile_of
from positivity_cli.proof.radial.residual import MeasuredRadial
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.theory.dirichlet import DirichletRegion
from positivity_cli.proof.theory.region import Region


class RadialSpace:
    """See `space.ExistenceSpace` for what each method guarantees."""

    name = "radial"

    def __init__(self, ball: BallDomain) -> None:
        self.ball = ball

    def facts(self, hints: DomainHints | None, function: Function | None, rounding: Rounding) -> DomainFacts:
        return DomainFacts(rounding.tight(self.ball.measure()), rounding.tight(self.ball.eigenvalue()), True)

    def region(self, facts: DomainFacts) -> Region:
        return DirichletRegion.of(self.ball, facts)

    def admit(self, function: Function) -> RadialFunction:
        if not (isinstance(function, RadialFunction) and function.ball == self.ball):
            raise UnprovedError("û is no function of the problem's basis on its domain")
        return function

    def dirichlet(self, function: RadialFunction) -> arb:
        return profile_of(function).dirichlet()

    def ranges(self, function: RadialFunction, level: int) -> CellRanges:
        return shell_ranges(function, level)

    def measure(self, function: RadialFunction, source: Source, orders: Orders) -> MeasuredRadial:
        return MeasuredRadial(function, source, orders)

    def counts(self, measured: MeasuredRadial, s: fmpq, t: fmpq, hints: Hints) -> Counts:
        forms = measured.forms(hints.own.modes if hints.own else 0)
        return forms.counts(s, t, radial=hints.symmetric)

    def aligned(self, a: RadialFunction, b: RadialFunction) -> tuple[RadialFunction, RadialFunction]:
        return aligned(a, b)

    def gradient_bound(self, function: RadialFunction) -> fmpq:
        return pointwise.gradient_bound(function)

    def maximum(self, function: RadialFunction, accuracy: fmpq) -> arb:
        return pointwise.maximum(function, accuracy)

    def value(self, function: RadialFunction, point: Point, accuracy: fmpq) -> arb:
        return pointwise.value(function, point)

    def layer_eigenvalue(self, function: RadialFunction, height: fmpq, hints: Hints) -> fmpq:
        return pointwise.layer_eigenvalue(function, height, hints.range_level)


class BallSpace(OrPiecewise, RadialSpace):
    """Polynomials in r, and piecewise ones."""
