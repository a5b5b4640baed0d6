"""The `[basis]` table."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Protocol

from flint import fmpq

from positivity_cli.proof import limits
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.problem import Basis, Kind
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.source.at_zero import is_zero_at_zero
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.triangles.polygon import Polygon, rectangle
from positivity_cli.reading.formula.numbers import brief, positive, whole
from positivity_cli.reading.toml.table import TomlTable, as_list, as_word

Number = Callable[[object], fmpq]
_KINDS: tuple[Kind, ...] = ("legendre", "triangles", "radial")


class HasSource(Protocol):
    """Any f."""

    @property
    def source(self) -> Source: ...


def read_basis(table: TomlTable, domain: Domain, f: HasSource, number: Number) -> Basis:
    kind = table.unless_auto("kind", lambda value: _kind(value, domain)) or _default_kind(table, domain)
    tolerance = table.unless_auto("tolerance", lambda value: _tolerance(number(value)))
    if tolerance is None:
        tolerance = fmpq(1, 10 ** _default_digits(kind, domain, f.source))
    if kind != "triangles":
        table.allow_only(("kind", "tolerance", "size"), f'kind = "{kind}", which takes size')
        if kind == "radial":
            size = table.unless_auto("size", lambda value: _radial_size(value, number))
        else:
            size = table.unless_auto("size", lambda value: _size(value, domain.dimension, f, number))
        return Basis(kind, tolerance, size=size)
    keys = "kind", "tolerance", "degree", "mesh_size"
    table.allow_only(keys, 'kind = "triangles", which takes degree and mesh_size')
    degree = table.unless_auto("degree", lambda value: whole(number(value), 1, limits.MAX_DEGREE))
    mesh_size = table.unless_auto("mesh_size", lambda value: _mesh_size(number(value), domain, degree or 1))
    return Basis(kind, tolerance, degree=degree, mesh_size=mesh_size)


def residual_nodes(f: HasSource, sizes: Sequence[int], strides: Sequence[int]) -> int:
    """The count that `limits.MAX_NODES` caps. An axis without symmetry, of stride 1, counts twice."""
    degrees = f.source.degrees
    degree = 3 if degrees and degrees.in_t > 2 else 2  # a higher power is integrated with an error bound
    return prod((degree * (size + 1) + 1) * 2 // stride for size, stride in zip(sizes, strides, strict=True))


def _default_kind(table: TomlTable, domain: Domain) -> Kind:
    if isinstance(domain, BallDomain):
        return "radial"
    for_triangles = domain.dimension == 2 and ("degree" in table or "mesh_size" in table)
    return "legendre" if isinstance(domain, Box) and not for_triangles else "triangles"


def _default_digits(kind: Kind, domain: Domain, source: Source) -> int:
    """Fewer where u is less smooth: at the boundary for a fractional power, at corners if f(x, 0) ≠ 0."""
    if kind == "triangles":
        return 4 if source.powers else 6
    if kind == "radial" or domain.dimension == 1:
        return 6 if source.powers else 10
    if domain.dimension == 2:
        return 5 if source.powers else 10 if is_zero_at_zero(source) else 7
    return 6 if source.degrees and is_zero_at_zero(source) else 5


def _kind(value: object, domain: Domain) -> Kind:
    kind = as_word(value, _KINDS)
    if isinstance(domain, BallDomain) and kind != "radial":
        raise ValueError(f'"{kind}" does not go with a ball; use "radial"')
    if kind == "radial" and not isinstance(domain, BallDomain):
        raise ValueError('"radial" needs shape = "ball" or "disc"')
    if kind == "legendre" and not isinstance(domain, Box):
        raise ValueError('"legendre" needs shape = "box"; use "triangles"')
    if kind == "triangles" and isinstance(domain, Box) and domain.dimension != 2:
        raise ValueError('"triangles" needs two dimensions; use "legendre"')
    return kind


def _tolerance(tolerance: fmpq) -> fmpq:
    exponent = limits.MIN_TOLERANCE_EXPONENT
    if not fmpq(10) ** exponent <= tolerance < 1:
        raise ValueError(f"must be at least 1e{exponent} and below 1, not {brief(tolerance)}")
    return tolerance


def _radial_size(value: object, number: Number) -> tuple[int, ...]:
    if isinstance(value, list) and len(value) != 1:
        raise ValueError("expected one number: û depends on r alone")
    return (whole(number(value[0] if isinstance(value, list) else value), 1, limits.MAX_RADIAL_SIZE),)


def _size(value: object, dimension: int, f: HasSource, number: Number) -> tuple[int, ...]:
    def one(entry: object) -> int:
        return whole(number(entry), 1, limits.MAX_SIZE)

    if isinstance(value, list) and len(value) != dimension:
        raise ValueError(f"expected one number, or {dimension}: one for each axis")
    size = as_list(value, one, dimension) if isinstance(value, list) else [one(value)] * dimension
    nodes, limit = residual_nodes(f, size, [2] * dimension), limits.MAX_NODES[dimension]
    if nodes > limit:
        raise ValueError(f"with this f it needs {nodes:,} quadrature nodes, more than the limit of {limit:,}")
    return tuple(size)


def _mesh_size(diameter: fmpq, domain: Domain, degree: int) -> fmpq:
    """Counts right isosceles triangles, and no fewer than the length of the boundary calls for."""
    cells = 4 * domain.volume / positive(diameter) ** 2
    outline = rectangle(*domain.sides) if isinstance(domain, Box) else domain
    if isinstance(outline, Polygon):
        length = sum((max(abs(a[0] - b[0]), abs(a[1] - b[1])) for a, b in outline.sides), fmpq(0))
        cells = max(cells, length / diameter)
    for count, limit, things in (
        (cells, limits.MAX_CELLS, "cells"),
        (cells * max(degree, 3) ** 2 / 2, limits.MAX_UNKNOWNS, "unknowns"),
    ):
        if count > limit:
            raise ValueError(f"it gives about {float(count):.2g} {things}, more than the limit of {limit:,}")
    return diameter
