"""û on a polygon: continuous, and a polynomial in Bernstein's form on each cell of a mesh."""

import math

import numpy as np
from flint import arb, fmpq

from . import guesses
from .arithmetic import Array, each, gauss_rule, hull, product, root
from .chebyshev import nodes_needed
from .counts import UNIT, Forms, units
from .errors import UnprovedError, require
from .formula import Formula
from .mesh import Mesh, exponents
from .theorem import Approximation

FABER_KRAHN = fmpq(18168, 1000)  # Below π·j², where j = 2.404825… is the first zero of J₀.
SOURCE_ACCURACY = fmpq(1, 2**26)  # Of a polynomial for f, in units of λ₁·max|û|.
MOST_DEGREE = 200  # Of the polynomial f(û): this bounds the time.
LEAST_CELLS, MOST_CELLS = 300, 150_000  # Of a mesh on which eigenvalues are counted.
LAYER_CELLS = 30_000  # The same for the layer, where more cells rarely help.
LAYER_LEVEL = fmpq(63, 64)  # Any number below 1 would do.


def bernstein(degree: int, points: Array) -> Array:
    """The values of the basis at points in barycentric coordinates, with a row for each point."""
    alphas = exponents(degree).astype(object)
    multinomials = math.factorial(degree) // each(math.factorial, alphas).prod(axis=1)
    return np.asarray((points[:, None] ** alphas).prod(axis=2) * multinomials)


def triangle_rule(degree: int) -> tuple[Array, Array]:
    """Points and positive weights that give the mean of polynomials up to that degree: a collapsed square."""
    rule = list(zip(*gauss_rule(degree + 1), strict=True))
    points = [(x, (1 - x) * y, (1 - x) * (1 - y)) for x, _ in rule for y, _ in rule]
    return np.array(points), np.array([2 * (1 - x) * v * w for x, v in rule for _, w in rule])


def gram(degree: int) -> Array:
    points, weights = triangle_rule(2 * degree)
    values = bernstein(degree, points)
    return product(values.T * weights, values)


class Polygon(Approximation):
    """A field σ is given by its components φᵢ = −2|T|·σ·∇λᵢ, the fluxes through the sides. Their sum is 0."""

    dimension = 2

    def __init__(self, rings: list[Array], mesh: Mesh, values: list[fmpq]) -> None:
        mesh.require_polygon(rings)
        self.mesh, self.degree = mesh, mesh.degree
        self.coefficients = mesh.distribute(values)
        self.volume = arb(mesh.areas.sum())
        self.lambda1 = FABER_KRAHN / self.volume
        self.span = hull(map(arb, [fmpq(0), *values]))
        self.peak = arb(self.coefficients[:, 0].max()).lower()
        steepest = 3 * arb((mesh.squared_diameters / mesh.areas**2).max()).sqrt() / 2  # At least Σ|∇λᵢ|.
        self.gradient = self.degree * self.span.magnitude() * steepest
        self.unit = (self.span.magnitude().fmpq() or fmpq(1)) / UNIT
        self.lower = units(np.stack([self.coefficients, -self.coefficients], axis=1) / (self.unit * UNIT))
        # shifts[i] takes the coefficient of β + eᵢ to the place β of the degree below.
        shifts = [1 * (exponents(self.degree - 1)[:, None] + e == mesh.alphas).all(axis=2) for e in np.eye(3)]
        self.divergence = -self.degree * np.hstack(shifts)  # From the φᵢ to 2|T|·div σ.
        elevation = sum(shift * mesh.alphas[:, i] for i, shift in enumerate(shifts))
        partials = [product(self.coefficients, shift.T @ elevation) for shift in shifts]  # ∂û/∂λᵢ
        self.slope_field = -mesh.stiffness @ np.stack(partials, axis=1) / 2  # ∇û
        turn = np.array([[0, 0, 0], [0, 0, 1], [0, -1, 0]])  # −2|T|σ = φ₁·(side 2) − φ₂·(side 1).
        self.metric = turn @ mesh.stiffness @ turn.T / 4
        self.gram, self.lower_gram = gram(self.degree), gram(self.degree - 1)
        self.norm = root(self.squares(self.slope_field).sum())

    def squares(self, field: Array) -> Array:
        """∫|σ|² on each cell."""
        means = product(field.reshape(3 * len(field), -1), self.gram).reshape(field.shape)
        return np.asarray((self.metric @ field * means).sum(axis=(1, 2)))

    def source(self, f: Formula) -> tuple[Array, Array, arb]:
        """A rule's means of f(û)·B_β and of f(û)² on each cell, and an ε.

        f(û) is within ε of a polynomial of degree d ≥ p, and the rule is exact up to the degree 2d.
        """
        line = np.array([self.span.high + self.span.low, self.span.high - self.span.low]) / 2
        tolerance = SOURCE_ACCURACY * self.lambda1 * self.span.magnitude()
        count, error = nodes_needed(f, np.abs(line), self.span, tolerance)
        require((count - 1) * self.degree <= MOST_DEGREE, "f(û) needs a rule of too high a degree")
        points, weights = triangle_rule(2 * max(1, count - 1) * self.degree)
        basis, tests = bernstein(self.degree, points).T, bernstein(self.degree - 1, points) * weights[:, None]
        moments, squares = [], []
        for chunk in np.array_split(self.coefficients, len(self.coefficients) // 100 + 1):
            values = each(f, product(chunk, basis))
            moments.append(product(values, tests))
            squares.append((values * values) @ weights)
        return np.vstack(moments), np.concatenate(squares), error

    def residual(self, f: Formula) -> arb:
        """For σ with continuous normal components and r = div σ + f(û), ⟨F(û), v⟩ = (∇û − σ, ∇v) − (r, v).

        Payne and Weinberger bound the part of r without its means r̄ by h/π, and Ladyzhenskaya that of r̄.
        The rule gives r̄, and the root mean square of r, within 2ε.
        """
        mesh = self.mesh
        moments, squares, error = self.source(f)
        integers, exponent = guesses.flux(self, moments)
        mesh.require_flux(integers)
        field = integers * arb(2) ** exponent
        spread = product(field.reshape(len(field), -1), self.divergence.T) / (2 * mesh.areas[:, None])
        tested = product(spread, self.lower_gram)
        sizes = each(root, squares + (spread * (tested + 2 * moments)).sum(axis=1)) + 2 * error
        means = each(arb.abs_upper, np.abs((tested + moments).sum(axis=1)) + 2 * error)
        scales = each(arb.sqrt, each(arb, mesh.squared_diameters * mesh.areas)) / arb.pi()
        local = each(root, self.squares(self.slope_field - field)) + scales * sizes
        mean_part = (mesh.areas * means ** fmpq(4, 3)).sum().upper() ** fmpq(3, 4)
        return root(local @ local) + arb(mean_part) / (2 * self.lambda1).root(4)

    def inverse_norm(self, slope: Formula) -> tuple[arb, int]:
        """Bisect until floats show a gap about 1 between the two counts, and then prove it."""
        mesh, lower = self.mesh, self.lower
        while len(lower) <= MOST_CELLS:
            ranges = [arb(low).union(arb(-high)) * self.unit for low, high in lower.min(axis=2).tolist()]
            slopes = [slope(u.mid()) + slope.derivative()(u) * (u - u.mid()) for u in ranges]
            low, high = np.array([(c.lower().fmpq(), c.upper().fmpq()) for c in slopes]).T
            forms = Forms(mesh)
            marked = (2 * high > forms.tails) | (len(lower) < LEAST_CELLS)
            if not marked.any():
                index, gap, trials, marked = guesses.gap(forms, low, forms.raised(high))
                if gap > 0 and forms.at_least(low, 1 + gap, trials) == index == forms.at_most(high, 1 - gap):
                    return 1 / arb(gap), index
            mesh, lower = mesh.bisected(marked, lower)
        raise UnprovedError(f"{MOST_CELLS} cells did not separate the eigenvalues of F′(û) from 0")

    def layer_is_thin(self, level: arb, eigenvalue: arb) -> bool:
        """Count with c = eigenvalue on the cells where û may be at most the level, and c = 0 elsewhere."""
        mesh, lower = self.mesh, self.lower
        while len(lower) <= LAYER_CELLS:
            layer = np.array([not self.unit * least > level for least in lower[:, 0].min(axis=1).tolist()])
            forms, high = Forms(mesh), layer.astype(object) * eigenvalue.upper().fmpq()
            if (2 * high < forms.tails).all() and forms.at_most(high, LAYER_LEVEL) == 0:
                return True
            mesh, lower = mesh.bisected(layer & (8 * mesh.areas >= mesh.areas[layer].max()), lower)
        return False
