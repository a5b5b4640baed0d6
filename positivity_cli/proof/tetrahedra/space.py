"""The piecewise linear functions on a solid. They serve the test of sign alone."""

from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.scalars import nonnegative_power
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import DomainFacts, DomainHints, Interval
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.tetrahedra import bounds as tetrahedra
from positivity_cli.proof.tetrahedra.function import SolidFunction
from positivity_cli.proof.tetrahedra.solid import Solid
from positivity_cli.proof.theory.constants import box_eigenvalue, faber_krahn
from positivity_cli.proof.theory.dirichlet import DirichletRegion
from positivity_cli.proof.theory.region import Region
from positivity_cli.proof.triangles.subdivision import subdivided_ranges


class SolidSpace:
    """See `space.Space` for what each method guarantees."""

    name = "tetrahedra"

    def __init__(self, solid: Solid) -> None:
        self.solid = solid

    def facts(self, hints: DomainHints | None, function: Function | None, rounding: Rounding) -> DomainFacts:
        if function is None:
            raise UnprovedError("the certificate lacks û; `run --out` writes whole certificates")
        return solid_facts(self.admit(function), rounding)

    def region(self, facts: DomainFacts) -> Region:
        return DirichletRegion.of(self.solid, facts)

    def admit(self, function: Function) -> SolidFunction:
        if not (isinstance(function, SolidFunction) and function.solid is self.solid):
            raise UnprovedError("û is no function on the problem's domain")
        return function

    def dirichlet(self, function: SolidFunction) -> arb:
        return tetrahedra.dirichlet_integral(self.solid, tetrahedra.vertex_values(function))

    def ranges(self, function: SolidFunction, level: int) -> CellRanges:
        volumes = Ball.of_rationals(self.solid.cell_volumes)
        return subdivided_ranges(tetrahedra.vertex_values(function), volumes, tetrahedra.halves, 3, level)


def solid_facts(function: SolidFunction, rounding: Rounding) -> DomainFacts:
    """λ₁ is at least that of a ball of equal volume or of a box around Ω, and at most û's quotient."""
    solid, values = function.solid, tetrahedra.vertex_values(function)
    of_ball = faber_krahn(3) / nonnegative_power(arb(solid.volume), fmpq(2, 3))
    of_box = box_eigenvalue(tuple(solid.points.max(0) - solid.points.min(0)))
    quotient = tetrahedra.dirichlet_integral(solid, values) / tetrahedra.square_integral(solid, values)
    lambda1 = Interval(rounding.down(of_ball.max(of_box)), rounding.up(rounding.measured_up(quotient)))
    return DomainFacts(rounding.tight(solid.volume), lambda1, False)
