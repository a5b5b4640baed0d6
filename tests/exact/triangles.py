"""Piecewise polynomials on triangles, slowly and in exact rationals. Nothing here uses the package.

A mesh is a list of points (x, y) and a list of anticlockwise triples of their numbers.
"""

from collections import Counter
from itertools import combinations, pairwise
from math import factorial

from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

X, Y = fmpq_mpoly_ctx.get(("x", "y"), "lex").gens()
ZERO = 0 * X
LIU = fmpq("1893/10000")


def exact(x):
    """A float, an integer or a decimal, as a rational."""
    return x if isinstance(x, fmpq) else fmpq(*x.as_integer_ratio())


def twice_area(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def composed(coefficients, v):
    """Σ aₖvᵏ."""
    return sum((a * v**k for k, a in enumerate(coefficients)), ZERO)


def gradient_product(v, w):
    return v.derivative(0) * w.derivative(0) + v.derivative(1) * w.derivative(1)


class Triangle:
    def __init__(self, a, b, c):
        self.corners, self.area = (a, b, c), twice_area(a, b, c) / 2
        self.barycentric = [twice_area(p, q, (X, Y)) / (2 * self.area) for p, q in ((b, c), (c, a), (a, b))]
        self.diameter_squared = max(
            (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2 for p, q in combinations(self.corners, 2)
        )

    def point(self, weights):
        return tuple(
            sum(w * p[k] for w, p in zip(weights, self.corners, strict=True)) / sum(weights) for k in (0, 1)
        )

    def lattice(self, n):
        return [self.point((n - j - k, j, k)) for j in range(n + 1) for k in range(n + 1 - j)]

    def bernstein(self, alpha):
        result = ZERO + factorial(sum(alpha))
        for power, coordinate in zip(alpha, self.barycentric, strict=True):
            result *= coordinate**power / factorial(power)
        return result

    def integral(self, v):
        """On the unit triangle, xⁱyʲ has the integral i!j!/(i + j + 2)!."""
        pulled = v.compose(*self.point((1 - X - Y, X, Y)))
        terms = (a * fmpq(factorial(i) * factorial(j), factorial(i + j + 2)) for (i, j), a in pulled.terms())
        return 2 * self.area * sum(terms, fmpq(0))

    def coefficients(self, v, alphas):
        """The Bernstein coefficients of v, by interpolation."""
        nodes = [self.point(alpha) for alpha in alphas]
        basis = [self.bernstein(alpha) for alpha in alphas]
        matrix = fmpq_mat([[b(*node) for b in basis] for node in nodes])
        return matrix.solve(fmpq_mat([[v(*node)] for node in nodes])).entries()


class Triangulation:
    def __init__(self, points, cells):
        self.points, self.cells = [tuple(p) for p in points], [tuple(map(int, cell)) for cell in cells]
        self.triangles = [Triangle(*(self.points[n] for n in cell)) for cell in self.cells]
        uses = Counter(edge for cell in self.cells for edge in combinations(sorted(cell), 2))
        self.edges = sorted(uses)
        self.inner_edges = [edge for edge in self.edges if uses[edge] == 2]
        self.boundary_edges = [edge for edge in self.edges if uses[edge] == 1]

    def nodes(self, degree, boundary=False):
        """The basis functions in the order of a certificate, each as {vertex: its power}."""
        outer = set() if boundary else {n for edge in self.boundary_edges for n in edge}
        steps = range(1, degree)
        nodes = [{n: degree} for n in range(len(self.points)) if n not in outer]
        for a, b in self.edges if boundary else self.inner_edges:
            nodes += [{a: degree - k, b: k} for k in steps]
        for a, b, c in self.cells:
            nodes += [{a: degree - j - k, b: j, c: k} for j in steps for k in steps if j + k < degree]
        return nodes

    def function(self, degree, coefficients, boundary=False):
        """Its polynomial on each cell."""
        pieces = [ZERO] * len(self.cells)
        for node, value in zip(self.nodes(degree, boundary), coefficients, strict=True):
            for n, cell in enumerate(self.cells):
                if value != 0 and set(node) <= set(cell):
                    basis = self.triangles[n].bernstein([node.get(vertex, 0) for vertex in cell])
                    pieces[n] = pieces[n] + exact(value) * basis
        return pieces

    def basis(self, degree):
        count = len(self.nodes(degree))
        return [self.function(degree, [int(i == j) for j in range(count)]) for i in range(count)]

    def integral(self, integrand, *functions):
        cells = zip(self.triangles, *functions, strict=True)
        return sum((triangle.integral(integrand(*pieces)) for triangle, *pieces in cells), fmpq(0))

    def dirichlet(self, v, w=None):
        return self.integral(gradient_product, v, w or v)

    def energy(self, f, u):
        primitive = [0] + [fmpq(a) / (k + 1) for k, a in enumerate(f)]
        return self.dirichlet(u) / 2 - self.integral(lambda v: composed(primitive, v), u)

    def residual_terms(self, f, u, sigma):
        """For each cell: ∫|∇u − σ|², ∫r² and ∫r, where r = div σ + f(u)."""
        for triangle, v, x, y in zip(self.triangles, u, *sigma, strict=True):
            r = x.derivative(0) + y.derivative(1) + composed(f, v)
            gap = (v.derivative(0) - x) ** 2 + (v.derivative(1) - y) ** 2
            yield triangle.integral(gap), triangle.integral(r * r), triangle.integral(r)

    def stiffness(self, basis):
        return fmpq_mat([[self.dirichlet(v, w) for v in basis] for w in basis])

    def mass(self, weight, basis):
        return fmpq_mat(
            [[self.integral(lambda c, a, b: c * a * b, weight, v, w) for v in basis] for w in basis]
        )

    def dual_norm_squared(self, f, u, degree):
        """That of Δu + f(u) against the elements of a degree, which is at most that in H⁻¹."""
        basis = self.basis(degree)
        load = fmpq_mat(
            [[self.dirichlet(u, w) - self.integral(lambda a, b: composed(f, a) * b, u, w)] for w in basis]
        )
        return (load.transpose() * self.stiffness(basis).solve(load))[0, 0]

    def crouzeix_basis(self):
        """For each inner edge, the function that is 1 at its midpoint and 0 at the other midpoints."""
        return [
            [
                1 - 2 * sum(b for n, b in zip(cell, triangle.barycentric, strict=True) if n not in edge)
                if set(edge) <= set(cell)
                else ZERO
                for cell, triangle in zip(self.cells, self.triangles, strict=True)
            ]
            for edge in self.inner_edges
        ]

    def crouzeix_weights(self, ceilings, s):
        """c/(1 − c/μ) at the vertices of each cell, with μ = s/(0.1893h)²."""
        return [
            [c / (1 - c * LIU**2 * triangle.diameter_squared / s) for c in map(exact, row)]
            for triangle, row in zip(self.triangles, ceilings, strict=True)
        ]

    def affine(self, rows):
        """The function with those values at the vertices of each cell."""
        return [
            sum((exact(value) * b for value, b in zip(row, triangle.barycentric, strict=True)), ZERO)
            for triangle, row in zip(self.triangles, rows, strict=True)
        ]

    def crouzeix_matrix(self, ceilings, s):
        basis, weight = self.crouzeix_basis(), self.affine(self.crouzeix_weights(ceilings, s))
        return s * self.stiffness(basis) - self.mass(weight, basis)


def positive_eigenvalues(matrix):
    """Of a symmetric matrix. Descartes's rule of signs is exact, since all roots are real."""
    signs = [a > 0 for a in matrix.charpoly().coeffs() if a != 0]
    return sum(a != b for a, b in pairwise(signs))
