"""Guesses of eigenfunctions, for the bounds that any function gives."""

from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from positivity_cli.guess import cost, rates
from positivity_cli.guess.search import working_power
from positivity_cli.guess.spectrum import inverse_norm_of
from positivity_cli.guess.triangles import reference
from positivity_cli.guess.triangles.space import MeshSpace
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.sparse_inertia import approx_factor
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.inverse import Trials
from positivity_cli.proof.triangles.mesh import Mesh

_DENSE = 150  # up to so many unknowns, a dense solver is quicker than ARPACK, and never fails
_HIGHEST_INDEX = 60  # each unstable direction costs a trial function in the proof
_EXTRA_VECTORS = 10  # in ARPACK's basis, beyond twice those wanted; they help with clustered eigenvalues
_MOST_RESTARTS = 200  # of ARPACK; with a shift near the eigenvalues it needs only a few
_QUARTIC_CELLS, _CUBIC_CELLS = 4000, 10_000  # the degree falls as the mesh grows, to keep the unknowns alike
_FIRST_TOLERANCE = 1e-7  # for λ₁; a Rayleigh quotient errs by the square of it
_UNSTABLE_TOLERANCE = 1e-6  # likewise for the trial functions of the Morse index
_STABLE_TOLERANCE = 1e-2  # the next eigenvalue enters only the estimate of K


class Pencil:
    """The eigenvalues of A·v = ν·B·v near a level, for symmetric A and positive definite B."""

    def __init__(self, a: sparse.csc_array, b: sparse.csc_array, level: float) -> None:
        cost.spend(rates.PENCIL.of(a.shape[0]))
        self._a, self._b, self._level = a, b, level
        try:
            self._factors = approx_factor(sparse.csc_array(a - level * b))
        except RuntimeError:
            raise UnprovedError("F′(û) looks singular") from None
        self.above = int(np.sum(self._factors.U.diagonal() > 0))

    def nearest(self, count: int, side: Literal["above", "below"], tolerance: float) -> tuple[Floats, Floats]:
        """Up to `count` eigenvalues on that side of the level, and their vectors as rows."""
        size = self._a.shape[0]
        count = min(count, self.above if side == "above" else size - self.above)
        if count == 0:
            return np.zeros(0), np.zeros((0, size))
        try:
            if size <= _DENSE:
                values, vectors = linalg.eigh(self._a.toarray(), self._b.toarray())
                first = size - self.above - (count if side == "below" else 0)
                return values[first : first + count], vectors.T[first : first + count]
            values, vectors = eigsh(
                self._a,
                count,
                self._b,
                sigma=self._level,
                which="LA" if side == "above" else "SA",
                v0=np.random.default_rng(0).random(size),
                ncv=2 * count + _EXTRA_VECTORS,
                tol=tolerance,
                maxiter=_MOST_RESTARTS,
                OPinv=LinearOperator((size, size), self._factors.solve, dtype=np.float64),
            )
        except (ArpackError, ValueError):
            raise UnprovedError("the eigenvalues could not be estimated") from None
        return values, vectors.T


def trial_degree(mesh: Mesh) -> int:
    return 4 if len(mesh.cells) < _QUARTIC_CELLS else 3 if len(mesh.cells) < _CUBIC_CELLS else 2


@lru_cache(maxsize=1)  # for the plan, and then for the proof
def first_eigenfunction(mesh: Mesh) -> tuple[Trials, float]:
    """Of the Laplacian, with its eigenvalue."""
    return first_in(MeshSpace(mesh, trial_degree(mesh), 1))


def first_in(space: MeshSpace) -> tuple[Trials, float]:
    values, vectors = Pencil(*space.matrices(1.0), 0.0).nearest(1, "above", _FIRST_TOLERANCE)
    if len(values) == 0:
        raise UnprovedError("λ₁ could not be estimated")
    return Trials(space.degree, vectors), float(values[0])


@lru_cache(maxsize=1)
def unstable_directions(function: MeshFunction, source: Source) -> tuple[Trials, float]:
    """The eigenfunctions with ν > 1, and an estimate of ‖F′(û)⁻¹‖."""
    space = MeshSpace(function.mesh, trial_degree(function.mesh), working_power(source) + 2)
    return unstable_in(space, function, source.derivative())


def unstable_in(space: MeshSpace, function: MeshFunction, slope: Source) -> tuple[Trials, float]:
    stiffness, mass = space.matrices(reference.composed(slope, function, space.exact_to))
    pencil = Pencil(mass, stiffness, 1.0)
    if pencil.above > _HIGHEST_INDEX:
        raise UnprovedError(f"the Morse index looks to be above {_HIGHEST_INDEX}")
    above, vectors = pencil.nearest(pencil.above, "above", _UNSTABLE_TOLERANCE)
    below, _ = pencil.nearest(1, "below", _STABLE_TOLERANCE)
    return Trials(space.degree, vectors), inverse_norm_of(np.concatenate([above, below]))
