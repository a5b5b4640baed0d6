"""The residual and the integrals of a piecewise polynomial û, in Arb."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx, fmpq

from positivity_cli.proof.balls.frozen import frozen
from positivity_cli.proof.balls.precise import PreciseBall
from positivity_cli.proof.balls.scalars import root
from positivity_cli.proof.measured import Integrals, working_degree
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.piecewise import cells
from positivity_cli.proof.piecewise.chebyshev import precise_tables
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.piecewise.hints import GridHints
from positivity_cli.proof.piecewise.interpolation import interpolation_errors, order_for
from positivity_cli.proof.piecewise.inverse import Linearisation
from positivity_cli.proof.source.interface import Source


class Flux(NamedTuple):
    """For a radial v, and the interpolant I of f(r, û), an integration by parts gives

        ⟨F(û), v⟩/area = ∫ψ·v′ dr + Σ miss·v(end) + ∫(I − f)·v·w dr,    ψ = w·û′ + Φ,

    for any Φ with Φ′ = w·I. At an end in Γ, the miss is w·(βû − g) ∓ Φ, with − at b.
    """

    parts: tuple[arb_poly, ...]  # ψ on each cell
    squares: tuple[arb, ...]  # at least ∫ψ²/w dr there
    errors: tuple[arb, ...]  # at least ∫(I − f)²·w dr there
    misses: tuple[arb, arb]


def _total(polynomial: arb_poly) -> arb:
    """Contains its integral over [−1, 1]."""
    primitive = polynomial.integral()
    return primitive(arb(1)) - primitive(arb(-1))


class MeasuredPiecewise:
    """See `measured.Measured`. Needs a û that has the Dirichlet data. Its degree fixes all orders."""

    def __init__(self, function: PiecewiseFunction, source: Source, orders: Orders) -> None:
        self.function, self.source, self.orders = function, source, orders
        self._line, self._profile = function.line, cells.profile_of(function)
        self.precision = self._profile.precision
        self._linearised: tuple[GridHints, Linearisation] | None = None

    def linearisation(self, hints: GridHints) -> Linearisation:
        """The last one is kept: the grid with which a K was chosen is that with which it is proved."""
        if self._linearised is None or self._linearised[0] != hints:
            self._linearised = hints, frozen(Linearisation(self.function, self.source, hints))
        return self._linearised[1]

    def _interpolated(self, g: Source) -> tuple[list[arb_poly], list[arb]]:
        """On each cell: w times the interpolant of g(r, û), and a bound of the interpolant's error."""
        profile, order = self._profile, order_for(self.function.degree)
        errors = interpolation_errors(g, profile.edges, profile.balls, order)
        to_values, to_monomials = precise_tables(profile.degree, order, self.precision)

        def at_nodes(series: list[list[fmpq]]) -> PreciseBall:
            return PreciseBall.of((arb_mat(series) * to_values).tolist())

        heights = at_nodes(profile.series.tolist())
        radii = [[cell.radius[k] for k in range(profile.degree + 1)] for cell in profile.cells]
        values = g.values(heights, {0: at_nodes(radii)} if g.axes else {})
        rows = (arb_mat(np.broadcast_to(values.entries, heights.shape).tolist()) * to_monomials).tolist()
        weighted = [arb_poly(row) * self._weight(cell) for row, cell in zip(rows, profile.cells, strict=True)]
        return weighted, [arb(error) for error in errors.tolist()]

    def _weight(self, cell: cells.Cell) -> arb_poly:
        return arb_poly(cell.radius ** (self._line.dimension - 1))

    def _mass(self, cell: cells.Cell) -> fmpq:
        """∫w dr."""
        n = self._line.dimension
        return (cell.upper**n - cell.lower**n) / n

    @cached_property
    def flux(self) -> Flux:
        """Φ vanishes at the centre of a ball. Elsewhere it starts so that ψ has a mean near 0 on one cell."""
        line, pieces = self._line, self._profile.cells
        with ctx.workprec(self.precision):
            sources, errors = self._interpolated(self.source)
            parts, primitive = [], arb(0)  # Φ − Φ(a) at the next node
            for cell, source in zip(pieces, sources, strict=True):
                rise = source.integral() * arb(cell.half)
                rise += primitive - rise(arb(-1))
                parts.append(arb_poly(cell.height.derivative() / cell.half) * self._weight(cell) + rise)
                primitive = rise(arb(1))
            start = arb(0) if line.has_centre else -(_total(parts[0]) / 2).mid()
            parts = [part + start for part in parts]
            ends = zip(
                (line.first, line.last), cells.end_values(pieces), (start, -start - primitive), strict=True
            )
            first, last = (
                arb(0) if end.beta is None else phi + line.weight(end.place) * (end.beta * u - end.value)
                for end, u, phi in ends
            )
            return Flux(
                tuple(parts),
                tuple(self._square(*pair) for pair in zip(pieces, parts, strict=True)),
                tuple(error * error * self._mass(cell) for cell, error in zip(pieces, errors, strict=True)),
                (first, last),
            )

    def _square(self, cell: cells.Cell, flux: arb_poly) -> arb:
        """At least ∫ψ²/w dr. The weight grows with r. On the cell at a centre it divides ψ exactly."""
        if self._line.weight(cell.lower) != 0:
            return _total(flux * flux) * (cell.half / self._line.weight(cell.lower))
        return _total(flux * (flux // self._weight(cell))) * cell.half

    def residual(self, poincare: arb) -> arb:
        """Cauchy–Schwarz in each term of `Flux`. F(û) sees only the radial part of v, of no larger norm."""
        flux, area = self.flux, self._line.area()
        inside = root(area * sum(flux.squares, arb(0))) + poincare * root(area * sum(flux.errors, arb(0)))
        first, last = (self._line.trace(end, poincare) for end in (self._line.first, self._line.last))
        return inside + area * (abs(flux.misses[0]) * first + abs(flux.misses[1]) * last)

    @cached_property
    def integrals(self) -> Integrals:
        line, pieces, polynomial = self._line, self._profile.cells, self.source.polynomial
        with ctx.workprec(self.precision):
            powers = tuple(
                line.area() * sum((cells.integral(line, cell, cell.height**k) for cell in pieces), fmpq(0))
                for k in range(0 if polynomial is None else working_degree(polynomial) + 3)
            )
            dirichlet = cells.dirichlet(line, pieces)
            rest = cells.squared_norm(line, pieces) - dirichlet
            return Integrals(dirichlet, powers, rest, cells.boundary_energy(line, pieces))

    def energy(self) -> arb:
        return self._energy

    @cached_property
    def _energy(self) -> arb:
        line, pieces = self._line, self._profile.cells
        with ctx.workprec(self.precision):
            parts = zip(pieces, *self._interpolated(self.source.primitive()), strict=True)
            terms = (
                _total(p) * cell.half + error.union(-error) * self._mass(cell) for cell, p, error in parts
            )
            quadratic = cells.dirichlet(line, pieces) / 2 + cells.boundary_energy(line, pieces)
            return quadratic - line.area() * sum(terms, arb(0))
