"""What a continuation yields. A piece holds û(τ) and λ̂(τ), the hints, and claims for every τ in [−1, 1]."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from flint import fmpq

from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.branches.polynomials import Ends
from positivity_cli.proof.claims import Hints, Interval
from positivity_cli.proof.domain import Point
from positivity_cli.proof.function import Function
from positivity_cli.proof.orders import Orders

Kind = Literal["regular", "fold", "start"]


@dataclass(frozen=True, eq=False)
class Curve:
    """û(τ) = first + Σ higher[k − 1]·Tₖ(τ) in the basis of `first`, and λ̂(τ) = Σ parameter[k]·Tₖ(τ).

    On a start from a bifurcation point that sum is ŵ(τ), and û(τ) = t·ŵ(τ) with t = (1 + τ)/2.
    """

    kind: Kind
    first: Function
    higher: tuple[Dyadic, ...]
    parameter: tuple[fmpq, ...]


@dataclass(frozen=True, eq=False)
class Station:
    """Where eigenvalues are counted, at the levels s < t, for all τ within `radius` of `centre`.

    With a margin m, those that reach s are counted for the weight c + m, and those above t for c − m.
    If all radii on a piece are 0, each two neighbours serve for the τ between them.
    """

    centre: fmpq
    radius: fmpq
    s: Decimal
    t: Decimal
    hints: Hints
    margin: Decimal = Decimal(0)


class Symmetry(NamedTuple):
    """The map y(x) of a box with y_b = x_a for b = order[a]; or y_b = ℓ_b − x_a, if b is reflected."""

    reflected: tuple[int, ...]
    order: tuple[int, ...]


@dataclass(frozen=True)
class Plan:
    """The choices with which a piece was proved. They claim nothing."""

    degree: int  # of the interpolant of the residual in τ
    orders: Orders  # of the quadrature at the nodes in τ, and at the ends
    stations: tuple[Station, ...]
    landmark: Point  # where u is far from 0, and from other solutions
    sign: Hints | None = None  # for the test of sign, if it is to be made
    simple: bool = False  # whether to test that λ″(τ) keeps its sign
    crossings: tuple[tuple[Station, Station], ...] = ()  # counts in all of H¹₀, round a bifurcation point
    symmetry: Symmetry | None = None  # if given, all but the landmark is for the mirror image û(τ)∘y


@dataclass(frozen=True)
class PieceBounds:
    """There are solutions u(τ) at λ(τ), continuous in τ, with their values in the window."""

    window: Interval  # exact
    index: int  # the Morse index on a regular piece; on the others it is this, or one more
    rho: Decimal  # ≥ ‖∇(u − û)‖
    pointwise: Decimal  # ≥ |u − û|
    spread: Decimal  # > |λ − λ̂|; but 0 on a regular piece, where λ = λ̂
    uniqueness_radius: Decimal  # on a regular piece: among the solutions at λ̂(τ) with values in the window
    nonnegative: bool = False  # True: one of them is ≥ 0, and it is not the one at τ = −1
    symmetric: bool = False  # True: the index and the radius are among the functions with û's symmetries only
    simple: bool = False  # True: λ″(τ) ≠ 0 for all τ
    crossings: tuple[Ends, ...] = ()  # each holds a τ at which solutions with less symmetry bifurcate


@dataclass(frozen=True, eq=False)
class Piece:
    curve: Curve
    plan: Plan
    bounds: PieceBounds


class Fold(NamedTuple):
    """A solution at which λ has a local extremum along the branch, and F′ is singular."""

    kind: Literal["maximum", "minimum"]
    parameter: Interval
    h1_norm: Interval
    maximum: Interval
    simple: bool = False  # True: it is the only turning point on its piece


class Bifurcation(NamedTuple):
    """A solution on the branch that is a limit of positive solutions with less symmetry."""

    parameter: Interval
    h1_norm: Interval
    maximum: Interval


class Onset(NamedTuple):
    """Claims for each value strictly inside the interval, at one end of which the branch leaves u = 0."""

    parameter: Interval  # the branch has a positive solution
    morse_index: int | None  # if given, a nondegenerate one of that index
    solutions: int  # the problem has at least so many


class Stretch(NamedTuple):
    """For each value in the interval, the branch has a nondegenerate solution of that index."""

    parameter: Interval
    morse_index: int


@dataclass(frozen=True)
class Branch:
    """A connected set of positive solutions."""

    parameter: Interval  # it has one for each of these values
    rho: Decimal
    folds: tuple[Fold, ...] = ()
    stretches: tuple[Stretch, ...] = ()
    bifurcation: Interval | None = None  # contains a value at which the branch tends to u = 0
    pieces: tuple[Piece, ...] = field(default=(), repr=False)
    bifurcations: tuple[Bifurcation, ...] = ()
    onset: Onset | None = None
    closed: bool = False  # True: it is a closed curve
