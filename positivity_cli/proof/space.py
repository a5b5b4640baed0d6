"""What the theorems ask of a space of functions û on Ω. Each kind of space answers in its own folder."""

from typing import Any, Protocol, TypeVar, runtime_checkable

from flint import arb, fmpq

from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import DomainFacts, DomainHints, Hints
from positivity_cli.proof.domain import Point
from positivity_cli.proof.function import Function
from positivity_cli.proof.measured import Counts, Measured
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.theory.region import Region

F = TypeVar("F", bound=Function)
M = TypeVar("M", bound=Measured)


class Space(Protocol[F]):
    """Enough for the test of sign. Each method refuses what it cannot prove."""

    name: str  # of its folder

    def facts(self, hints: DomainHints | None, function: Function | None, rounding: Rounding) -> DomainFacts:
        """The claims about Ω. A û may serve as a trial function."""

    def region(self, facts: DomainFacts) -> Region:
        """Needs the facts that this space proved."""

    def admit(self, function: Function) -> F:
        """The function itself, proved to lie in H¹₀(Ω). All other methods need an admitted one."""

    def dirichlet(self, function: F) -> arb:
        """Contains ∫|∇û|²."""

    def ranges(self, function: F, level: int) -> CellRanges:
        """Encloses û on a partition of Ω that is finer for each level ≥ 0."""


@runtime_checkable
class ExistenceSpace(Space[F], Protocol[F, M]):
    """Enough to prove that a solution exists."""

    def measure(self, function: F, source: Source, orders: Orders) -> M: ...

    def counts(self, measured: M, s: fmpq, t: fmpq, hints: Hints) -> Counts:
        """On all of H¹₀; with `hints.symmetric`, on the functions that have the symmetries of û and f."""

    def aligned(self, a: F, b: F) -> tuple[F, F]:
        """The same two functions in one basis."""

    def gradient_bound(self, function: F) -> fmpq:
        """A G ≥ |∇û| almost everywhere."""

    def maximum(self, function: F, accuracy: fmpq) -> arb:
        """Contains max û. It aims at that width."""

    def value(self, function: F, point: Point, accuracy: fmpq) -> arb:
        """Contains û at a point of the closure of Ω. It aims at that width."""

    def layer_eigenvalue(self, function: F, height: fmpq, hints: Hints) -> fmpq:
        """A λ with ‖∇v‖² ≥ λ∫v² for each v ∈ H¹₀(Ω) that vanishes wherever û ≥ height."""


@runtime_checkable
class OwnNorm(Protocol):
    """A space whose norm may exceed ‖∇v‖. In any other, the two are equal."""

    def squared_norm(self, function: Any) -> arb: ...
