"""Gelfand's diagram on the unit square with scikit-fem, and no proof: the yardstick of `tools.against_fem`.

P4 on 128 triangles. The mean of u is the variable of the branch: 30 steps from λ ≈ 2 round the fold and back,
and then the fold by parabolic interpolation.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementTriP4, LinearForm, MeshTri
from skfem.models.poisson import laplace, unit_load

Floats = NDArray[np.float64]
_MEANS = np.linspace(0.08, 1.46, 30)  # λ is about 2 at both ends
_LAST_STEP = 1e-5  # of Newton's method, which leaves an error of about its square

_BASIS = Basis(MeshTri.init_tensor(*[np.linspace(0, 1, 9)] * 2), ElementTriP4())
_FREE = _BASIS.complement_dofs(_BASIS.get_dofs())
_STIFFNESS, _MEAN = laplace.assemble(_BASIS), unit_load.assemble(_BASIS)
_LOAD = LinearForm(lambda v, w: w.weight * v)
_MASS = BilinearForm(lambda u, v, w: w.weight * u * v)


def solved(u: Floats, value: float, mean: float) -> tuple[Floats, float]:
    """Newton's method for u and λ, with that mean of u."""
    u = u.copy()
    while True:
        weight = np.exp(_BASIS.interpolate(u))
        load = _LOAD.assemble(_BASIS, weight=weight)
        factors = splu((_STIFFNESS - value * _MASS.assemble(_BASIS, weight=weight))[_FREE][:, _FREE].tocsc())
        step, tangent = factors.solve((value * load - _STIFFNESS @ u)[_FREE]), factors.solve(load[_FREE])
        change = (mean - _MEAN @ u - _MEAN[_FREE] @ step) / (_MEAN[_FREE] @ tangent)
        correction = step + change * tangent
        u[_FREE] += correction
        value += change
        if np.abs(correction).max() < _LAST_STEP:
            return u, value


def main() -> None:
    points = [(_BASIS.zeros(), 0.0)]
    for mean in _MEANS:
        points.append(solved(*points[-1], mean))
    top = int(np.argmax([value for _, value in points]))
    (u, value), mean = points[top], _MEANS[top - 1]
    for width in 3e-2, 1e-3:
        below, above = (solved(u, value, mean + side * width)[1] for side in (-1, 1))
        mean += width * (above - below) / (2 * (2 * value - above - below))
        u, value = solved(u, value, mean)
    print(f"λ from {points[1][1]:.3f} to {points[-1][1]:.3f}, with a fold at {value:.9f}")


if __name__ == "__main__":
    main()
