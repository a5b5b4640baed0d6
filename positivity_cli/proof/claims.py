"""What a proof yields. Each number here is a claim, rounded outward."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from positivity_cli.proof.function import Function
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.triangles.mesh import Mesh, Refinements

if TYPE_CHECKING:
    from positivity_cli.proof.branches.claims import Branch


class Status(StrEnum):
    POSITIVE = "positive"
    NONNEGATIVE = "nonnegative"
    CONDITIONAL = "conditional"
    EXISTS = "exists"
    INCONCLUSIVE = "inconclusive"
    NO_POSITIVE_SOLUTION = "no-positive-solution"

    @property
    def is_success(self) -> bool:
        """Whether all that was asked has been proved."""
        return self not in (Status.EXISTS, Status.INCONCLUSIVE)

    @property
    def is_enclosed(self) -> bool:
        """Whether a solution is proved to exist."""
        return self in (Status.POSITIVE, Status.NONNEGATIVE, Status.EXISTS)


class Interval(NamedTuple):
    lower: Decimal
    upper: Decimal


@dataclass(frozen=True)
class Bounds:
    """Upper bounds, unless marked otherwise. None: the proof did not get that far."""

    inverse_norm: Decimal | None = None  # K
    residual: Decimal | None = None  # δ
    lipschitz_radius: Decimal | None = None  # r, exact: L holds within r of û
    lipschitz: Decimal | None = None  # L
    alpha: Decimal | None = None
    beta: Decimal | None = None
    rho: Decimal | None = None  # assumed, not proved, for a user's approximation with `rho`
    uniqueness_radius: Decimal | None = None  # lower bound
    m: fmpq | None = None  # exact
    support_volume: Decimal | None = None  # of {u < 0}
    support_eigenvalue: Decimal | None = None  # lower bound
    c1: Decimal | None = None
    c2: Decimal | None = None  # lower bound
    pointwise: Decimal | None = None  # E ≥ |u − û| everywhere
    window: Interval | None = None  # exact: holds the values of u; uniqueness is among such solutions only


@dataclass(frozen=True)
class Enclosures:
    """Of the exact solution u."""

    h1_norm: Interval | None = None
    energy: Interval | None = None
    maximum: Interval | None = None
    values: tuple[Interval, ...] = ()  # at the problem's points
    minimum: Interval | None = None


@dataclass(frozen=True)
class AmongSymmetric:
    """Claims about the functions that have the reflection symmetries of û, and about no others."""

    inverse_norm: Decimal
    uniqueness_radius: Decimal | None = None
    morse_index: int | None = None


@dataclass(frozen=True)
class Hints:
    """The choices with which the proof succeeded. They claim nothing: bad ones only make a check fail."""

    inverse_norm: Decimal | None = None  # the K to prove
    modes: int = 0  # on a box: how many sine modes are kept
    refinements: Refinements = ()  # on triangles: from the mesh of û to the Crouzeix–Raviart mesh
    range_level: int = 0  # how finely the range of û is enclosed
    accuracy: Decimal | None = None  # for an f that is no polynomial: the error of δ to aim at
    window: Interval | None = None  # the values on which f is kept
    symmetric: bool = False  # whether K is proved among symmetric functions only
    layer_eigenvalue: Decimal | None = None  # the λ₋ to prove for {û < E}
    layer_refinements: Refinements = ()  # on triangles: to the Crouzeix–Raviart mesh for that


@dataclass(frozen=True)
class Solution:
    """The claims about one solution u near the approximation û."""

    status: Status
    morse_index: int | None = None
    bounds: Bounds = Bounds()
    enclosures: Enclosures = Enclosures()
    reason: str | None = None
    approximation: Function | None = field(default=None, repr=False)
    hints: Hints = field(default=Hints(), repr=False)
    changes_sign: bool = False  # True: u takes both signs
    symmetric: AmongSymmetric | None = None


@dataclass(frozen=True)
class DomainHints:
    """On triangles: the mesh for the Rayleigh quotient, and from it to the Crouzeix–Raviart mesh."""

    mesh: Mesh
    refinements: Refinements
    lambda1: Decimal  # the lower bound to prove


@dataclass(frozen=True)
class DomainFacts:
    volume: Interval
    lambda1: Interval
    connected: bool  # True: proved connected. False claims nothing.
    hints: DomainHints | None = field(default=None, repr=False)


class Scope(NamedTuple):
    """The solutions that a statement is about: those with sup u < end, or all bounded ones."""

    end: fmpq | None


ALL_BOUNDED = Scope(None)


class AtLeast(NamedTuple):
    """For each value of the continued parameter in the interval, there are so many positive solutions."""

    parameter: Interval
    solutions: int


@dataclass(frozen=True)
class Statements:
    """The sentences of the theorem that concern more than one solution."""

    distinct_solutions: int = 0  # at least this many of the enclosed solutions differ from each other
    at_most_one_positive: bool = False
    at_least: tuple[AtLeast, ...] = ()
    no_solution_above: Decimal | None = None  # no larger value has a bounded positive solution
    supremum_below: fmpq | None = None  # the `Scope` of "none" and of "at most one"

    @property
    def scope(self) -> Scope:
        return Scope(self.supremum_below)


class Gap(NamedTuple):
    """Values at which a branch was found but is not proved. It claims nothing."""

    parameter: Interval
    cause: str


@dataclass(frozen=True)
class Certificate:
    """A problem, and everything that is claimed about it."""

    problem: Problem
    status: Status
    domain: DomainFacts
    solutions: tuple[Solution, ...] = ()
    statements: Statements = Statements()
    reason: str | None = None
    notes: tuple[str, ...] = ()  # remarks, such as a missed tolerance; no part of the theorem
    versions: tuple[tuple[str, str], ...] = ()
    branches: tuple["Branch", ...] = ()  # of a continuation, which has no `solutions`
    gaps: tuple[Gap, ...] = ()
    timed_out: bool = False  # no claim: a time limit stopped the work, so that more may be provable


@dataclass(frozen=True)
class Verdict:
    """The outcome of checking a certificate. True exactly when every claim was proved again."""

    status: Status  # what the certificate claims
    claims: int  # how many claims were proved
    failed_claim: str | None = None  # the first that was not, such as "solutions[0].bounds.rho"
    reason: str | None = None
    caveat: str | None = None  # where a status is about another reading of f, or rests on an assumption
    unchecked: tuple[str, ...] = ()  # the members of the certificate that are no claims

    @property
    def ok(self) -> bool:
        return self.failed_claim is None

    def __bool__(self) -> bool:
        return self.ok
