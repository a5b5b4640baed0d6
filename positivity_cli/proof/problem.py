"""One exact problem: what is to be proved, and the user's choices of how."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from positivity_cli.proof.domain import Domain, Point
from positivity_cli.proof.equation import Condition, Equation
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.powers import Nonlinearity

Shape = Literal["box", "l-shape", "polygon", "mesh", "interval", "ball", "shell"]
Kind = Literal["legendre", "triangles", "radial", "piecewise"]


@dataclass(frozen=True)
class Basis:
    """The `[basis]` table. None stands for "auto"."""

    kind: Kind
    tolerance: fmpq
    size: tuple[int, ...] | None = None  # one for each axis
    degree: int | None = None
    mesh_size: fmpq | None = None
    shift: fmpq = field(default_factory=fmpq)  # σ in the norm; 0 where u = 0 on all of ∂Ω


@dataclass(frozen=True, eq=False)
class NodalData:
    """A piecewise linear or quadratic function, by its finite values at the nodes of a mesh.

    A first guess on other cells has only points and values, and no cells.
    """

    points: NDArray[np.object_]  # n × N, of fmpq; distinct, and all in use
    cells: NDArray[np.int64]  # m × (N + 1), positively oriented
    values: NDArray[np.float64]  # at the points
    edge_values: NDArray[np.float64] | None  # P2: m × 3, at the midpoint opposite each vertex
    # The nodes and values of each cell as its file has them, if they are not `cell_nodes` and `cell_values`.
    written: tuple[NDArray[np.object_], NDArray[np.float64]] | None = None

    @property
    def cell_nodes(self) -> NDArray[np.object_]:
        """For each cell its vertices, and for P2 the midpoints opposite them."""
        corners = self.points[self.cells]
        if self.edge_values is None:
            return corners
        return np.concatenate([corners, (corners[:, [1, 2, 0]] + corners[:, [2, 0, 1]]) / 2], axis=1)

    @property
    def cell_values(self) -> NDArray[np.float64]:
        return np.hstack([self.values[self.cells], *([] if self.edge_values is None else [self.edge_values])])


@dataclass(frozen=True)
class UserApproximation:
    """The `[approximation]` table."""

    field_name: str
    rho: fmpq | None
    digest: str  # of the data, to tell two problems apart
    data: NodalData | None = field(default=None, compare=False)  # None when read from a certificate


class Continuation(NamedTuple):
    """The `[continuation]` table: f = f₀ + λ·f₁, for each λ of that name from `lower` to `upper`."""

    name: str
    lower: fmpq
    upper: fmpq


@dataclass(frozen=True)
class CountRequest:
    """The `[count]` table, which asks for the exact number of positive solutions."""

    up_to: fmpq | None = None  # only those with max u ≤ this are counted


@dataclass(frozen=True)
class Problem:
    """An `equation`, and what is asked about it."""

    domain: Domain
    f: Nonlinearity | Formula
    basis: Basis
    title: str = ""
    shape: Shape = "box"
    formula: str = ""  # gives f, with the parameters
    parameters: tuple[tuple[str, fmpq], ...] = ()
    swept: tuple[str, ...] = ()  # the parameters whose values come from a `[sweep]`
    branch: Literal["all", "lower", "upper"] = "all"
    m: fmpq | None = None
    q: fmpq = field(default_factory=lambda: fmpq(2))
    approximation: UserApproximation | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the user should know about the input
    points: tuple[Point, ...] = ()  # at which u is enclosed
    guesses: tuple[str, ...] = ()  # formulas in the coordinates: more starts for the search
    continuation: Continuation | None = None  # then `f` holds one value of it, and `parameters` none
    count: CountRequest | None = None
    sign: Literal["positive", "any"] = "positive"  # of the solutions that are sought
    boundary: tuple[Condition, ...] = ()

    @cached_property
    def equation(self) -> Equation:
        return Equation(self.domain, self.f, self.boundary)

    @property
    def source(self) -> Source:
        return self.equation.source

    @property
    def needs_window(self) -> bool:
        return self.assumed_rho is None and self.equation.needs_window

    @property
    def assumed_rho(self) -> fmpq | None:
        return None if self.approximation is None else self.approximation.rho
