"""Finds the paths in a range: from u = 0, and through what a search finds at some values of λ."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from flint import fmpq, fmpq_poly

from positivity_cli.guess.branches.basis import Basis
from positivity_cli.guess.branches.corrector import Corrector, Point, norm
from positivity_cli.guess.branches.tracing import Path, Tracer
from positivity_cli.guess.search import looks_positive
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.source.at_zero import is_zero_at_zero

MOST_PATHS = 16
Search = Callable[[fmpq], Sequence[tuple[Basis, Floats]]]


def trivial_value(family: Family) -> fmpq | None:
    """The one λ at which u = 0 is a solution, if that is 0 or an end of the range."""
    values = [] if is_zero_at_zero(family.parts[1]) else [*family.continuation[1:], fmpq(0)]
    return next((value for value in values if is_zero_at_zero(family.at(value))), None)


def bifurcation_point(corrector: Corrector, basis: Basis) -> Point | None:
    """The positive eigenfunction of the linearisation at 0, with norm 1, and its λ. Needs f(x, 0) = 0."""
    space = basis.space
    first, second = corrector.parts(basis, 0 * space.weights, 1)
    if not np.abs(second).max() > 0:
        return None
    solve, values, weight = space.solver(0.0), np.ones_like(space.weights), np.maximum(second, 0)
    weight = weight if weight.max() > 0 else -second
    for _ in range(12):
        u = solve(space.load(weight * values / values.max()))
        values = space.values(u := u / norm(basis, u))
    squares = space.weights * values * values
    value = float((1 - np.vdot(squares, first)) / np.vdot(squares, second))
    point = corrector.correct(Point(basis, u, value), u, 1e-8, 0)
    return point if point and looks_positive(point.values) else None


def find_paths(family: Family, tracer: Tracer, basis: Basis, search: Search) -> list[Path]:
    """Only the first may begin at u = 0."""
    _, lower, upper = family.continuation
    paths = [path] if (path := _from_zero(family, tracer, basis)) else []
    width = upper - lower
    usual = [lower, upper, lower + width * fmpq(7, 16)]
    closer = [end + sign * width / 4**n for n in (1, 2, 4) for end, sign in ((lower, 1), (upper, -1))]
    for n, value in enumerate([*usual, *closer]):
        if tracer.is_late() or (n >= len(usual) and any(_meets(path, tracer) for path in paths)):
            break
        if value == trivial_value(family) or (value == 0 and family.parts[0].polynomial == fmpq_poly([])):
            value += width / 32 if value < upper else -width / 32
        for own, u in search(value):
            seed = _resolved(tracer.corrector, Point(own, u, approx_float(value)))
            if seed and len(paths) < MOST_PATHS and not any(_lies_on(seed, path, family) for path in paths):
                paths.append(tracer.through(seed))
    return paths


def _resolved(corrector: Corrector, start: Point) -> Point | None:
    """A solution that does not survive in a basis that resolves it belongs to the small one alone."""
    while (point := corrector.correct(start, None, 1e-6)) and looks_positive(point.values):
        basis = point.basis.resolving(point.u, corrector.derivative(point))
        if basis is None or basis is point.basis:
            return point if basis else None
        start = point.moved(basis)
    return None


def _meets(path: Path, tracer: Tracer) -> bool:
    return any(tracer.lower <= point.value <= tracer.upper for point in path.points)


def _from_zero(family: Family, tracer: Tracer, basis: Basis) -> Path | None:
    zero, width = np.zeros(basis.space.size), tracer.upper - tracer.lower
    if (value := trivial_value(family)) is not None:
        start = Point(basis, zero, approx_float(value))
        if (tangent := tracer.corrector.tangent(start)) is None:
            return None
        sign = 1 if value < family.continuation.upper else -1
        direction, rate = sign * tangent[0], sign * tangent[1]
    elif all(map(is_zero_at_zero, family.parts)) and (found := bifurcation_point(tracer.corrector, basis)):
        start, direction, rate = Point(basis, zero, found.value), found.u, 0.0
    else:
        return None
    if not tracer.lower - width / 4 <= start.value <= tracer.upper + width / 4:
        return None
    path = tracer.follow(start, direction, rate, 12)
    return path if len(path.points) > 1 else None


def _signature(point: Point, family: Family) -> Floats:
    """λ, and numbers that tell solutions apart in any basis: the norm, the mean, and the centre of mass."""
    space = point.basis.space
    mass = space.weights * point.values
    extent = [(approx_float(a), approx_float(b - a)) for a, b in family.problem.domain.extent]
    moments = [
        np.sum(mass * (1 + (space.coordinates(n) - a) / length)) for n, (a, length) in enumerate(extent)
    ]
    return np.array([point.value, point.norm, mass.sum(), *moments])


def _lies_on(seed: Point, path: Path, family: Family) -> bool:
    own = _signature(seed, family)
    for a, b in pairwise(path.points):
        slack = 1e-3 * abs(a.value) + 0.1 * abs(b.value - a.value)
        if min(a.value, b.value) - slack <= seed.value <= max(a.value, b.value) + slack:
            first, last = _signature(a, family), _signature(b, family)
            room = 0.6 * np.abs(last - first) + 0.01 * np.abs(own)
            if np.all(np.abs(own - (first + last) / 2)[1:] <= room[1:]):
                return True
    return False


def landmark(point: Point, family: Family) -> tuple[fmpq, ...]:
    """The node at which u is highest."""
    space, domain, values = point.basis.space, family.problem.domain, point.values
    places = (np.broadcast_to(space.coordinates(n), values.shape) for n in range(len(domain.extent)))
    found = [rational(float(x.flat[values.argmax()])) for x in places]
    return (*found, *[fmpq(0)] * (domain.dimension - len(found)))
