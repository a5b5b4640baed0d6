"""Grades the mesh: by the length scale of f_u along a curve, and by the last terms of a solution."""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from positivity_cli.guess.equation import Equation
from positivity_cli.guess.piecewise.shift import shifted
from positivity_cli.guess.piecewise.space import Curve, LineSpace, line_space
from positivity_cli.proof.balls.array import Ball, Floats, Mask
from positivity_cli.proof.balls.scalars import approx_float, root
from positivity_cli.proof.limits import MAX_LINE_CELLS
from positivity_cli.proof.piecewise.interpolation import order_for, polynomial_distances
from positivity_cli.proof.piecewise.line import Line
from positivity_cli.proof.piecewise.residual import MeasuredPiecewise
from positivity_cli.proof.source.interface import Source

USUAL_DEGREE = 16  # a cell with radii in the ratio 2 then gives about twelve digits of a power of r
RESOLVED = 1e-7  # the share of the norm in the last terms of a cell, during a search
FLOAT_FLOOR = 1e-14  # the relative size below which a term from a float solve is noise
_FEWEST_MERGED = 4  # cells
_LONGEST = 6  # a cell, in units of 1/√|f_u|
_ROUGH = 1e-7  # a bound of the error of an interpolant of f, as a share of max |f|
_SHORTEST = 2.0**-40  # a cell, as a share of the line
_MOST_SEARCH_CELLS = MAX_LINE_CELLS // 2


class Found(NamedTuple):
    space: LineSpace
    u: Floats

    def moved(self, space: LineSpace) -> "Found":
        return Found(space, space.taken(self.space, self.u))

    @property
    def norm(self) -> float:
        return float(np.sqrt(abs(self.u @ self.space.stiffness(self.u))))


def equation_in(space: LineSpace, source: Source) -> Equation:
    return Equation(space, shifted(source, space.line.shift))


def first_space(line: Line) -> LineSpace:
    return line_space(line, (fmpq(0), fmpq(1, 2), fmpq(1)), USUAL_DEGREE)


def too_long(space: LineSpace, slope: Floats) -> Mask:
    """The cells that are long against the waves or layers of f_u, or against their distance from 0."""
    sizes = np.nan_to_num(np.abs(slope), nan=0, posinf=0).reshape(space.cells, -1).max(1)
    lengths, inner = np.diff(space.edges), space.edges[:-1]
    is_wide = (space.line.dimension > 1) & (inner > 0) & (lengths > 1.01 * inner)
    return np.asarray(is_wide | (lengths * np.sqrt(sizes) > _LONGEST))


def refined(space: LineSpace, marked: Mask, most: int = MAX_LINE_CELLS) -> LineSpace | None:
    """With the marked cells halved; None beyond the caps."""
    shortest = _SHORTEST * (space.edges[-1] - space.edges[0])
    if space.cells + marked.sum() > most or np.any(np.diff(space.edges)[marked] < shortest):
        return None
    return space.halved(marked) if marked.any() else space


def space_for(line: Line, source: Source | None, curve: Curve) -> LineSpace:
    """A mesh that suits a solution near the curve; without a source, one that suits the weight."""
    space, slope = first_space(line), source and source.derivative()
    while True:
        radii = space.coordinates(0)
        with np.errstate(all="ignore"):
            marked = too_long(space, slope.approx_values(curve(radii), {0: radii}) if slope else 0 * radii)
        finer = refined(space, marked, _MOST_SEARCH_CELLS)
        if finer is None or finer is space:
            return space
        space = finer


def resolved(source: Source, start: Found) -> Found | None:
    """The solution near the start, on a mesh that resolves it. One that belongs to a mesh is dropped."""
    while (u := equation_in(start.space, source).newton(start.u)) is not None:
        found = Found(start.space, u)
        marked = found.space.tails(u) > RESOLVED * found.norm
        finer = refined(found.space, marked, _MOST_SEARCH_CELLS)
        if finer is found.space or finer is None:
            return None if finer is None else found
        start = found.moved(finer)
    return None


def too_near_a_pole(found: Found, source: Source) -> Mask:
    """The cells on which the proof could bound no interpolant of f, or only roughly."""
    (space, u), line = found, found.space.line
    edges = [line.lower + (line.upper - line.lower) * node for node in space.nodes]
    distances = polynomial_distances(
        source.analytic, edges, Ball.exact(space.series(u)), order_for(space.degree)
    )
    values = space.values(u)
    size = np.abs(source.approx_values(values, {0: space.coordinates(0)})).max()
    size += np.abs(values).max() / approx_float(line.upper - line.lower) ** 2  # f may vanish along u
    return np.asarray(~(distances <= _ROUGH * size) & (size > 0))


def shares(measured: MeasuredPiecewise, poincare: float) -> Floats:
    """Of each cell in the residual."""
    area, flux = approx_float(measured.function.line.area()), measured.flux
    pairs = zip(flux.squares, flux.errors, strict=True)
    return np.asarray(np.array([approx_float(root(a) + root(b) * poincare) for a, b in pairs]) * area**0.5)


def too_inexact(measured: MeasuredPiecewise, poincare: float, goal: float) -> Mask:
    """The cells that have more than their share of that residual, and a good part of the worst."""
    sizes = shares(measured, poincare)
    return np.asarray(sizes >= min(max(goal / (2 * len(sizes) ** 0.5), sizes.max() / 1000), sizes.max()))


def is_reducible(found: Found, measured: MeasuredPiecewise, poincare: float) -> Mask:
    """The cells whose share of the residual is more than rounding errors."""
    errors = np.array([approx_float(root(error)) for error in measured.flux.errors]) * poincare
    return np.asarray(np.maximum(found.space.tails(found.u), errors) > FLOAT_FLOOR * found.norm)


def merged_at_centre(space: LineSpace, slope: Floats) -> LineSpace | None:
    """With the two cells at the centre of a ball as one, if that is still short against the waves of f_u."""
    nodes, waves = space.nodes, np.sqrt(np.abs(slope).reshape(space.cells, -1)[:2].max())
    if not (space.line.has_centre and space.cells > _FEWEST_MERGED and nodes[2] == 2 * nodes[1]):
        return None
    is_short = space.edges[2] * waves < _LONGEST / 4
    return line_space(space.line, nodes[:1] + nodes[2:], space.degree) if is_short else None
