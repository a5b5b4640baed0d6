"""What is proved about f(x, 0), and about the sign of any expression in x on Ω."""

from collections import deque

from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.domain import Domain, Extent
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.algebra import factoring_fails, is_zero, substituted
from positivity_cli.proof.source.expression import ZERO, Expression, coordinate
from positivity_cli.proof.source.general import General
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.pencil import Pencil
from positivity_cli.proof.source.sign import cell_of, sign_on, strict_sign
from positivity_cli.proof.source.slanted import is_nonnegative_by_vertices
from positivity_cli.proof.source.tree import coordinate_names

_CELLS = 2000
_DEPTH = 120  # of halvings


def _at_zero(source: Source) -> list[Expression]:
    """g(x, 0) is a convex combination of these."""
    parts = [source.first, source.last] if isinstance(source, Pencil) else [source]
    try:
        return [substituted(General.of(part).smooth, {"t": ZERO}) for part in parts]
    except ValueError:
        raise UnprovedError("f is undefined at u = 0") from None


def is_zero_at_zero(source: Source) -> bool:
    """True proves g(x, 0) = 0 for all x."""
    return all(map(is_zero, _at_zero(source)))


def verify_nonnegative_at_zero(source: Source, domain: Domain) -> None:
    """Refuses unless g(x, 0) ≥ 0 on Ω, where it is defined."""
    for g in _at_zero(source):
        if (cell := doubtful_cell(g, domain)) is None:
            continue
        point = [(lower + upper) / 2 for lower, upper in cell]
        pairs = enumerate(zip(coordinate_names(domain), point, strict=True))
        place = ", ".join(f"{x} = {approx_float(a):.4g}" for k, (x, a) in pairs if coordinate(k) in g.symbols)
        value, where = ("f(x, 0)", f" near {place}") if place else ("f(0)", "")
        fault = "is negative" if _is_negative_at_middle(g, cell, domain) else "may be negative"
        advice = "; FLINT failed to factor it, so write it as a product" * factoring_fails(g)
        raise UnprovedError(f"{value} {fault}{where}, but the method needs {value} ≥ 0{advice}")


def doubtful_cell(g: Expression, domain: Domain, most_cells: int = _CELLS) -> Extent | None:
    """None proves g ≥ 0 on Ω, where it is defined. Otherwise, a cell on which that is not proved."""
    if is_zero(g) or is_nonnegative_by_vertices(g, domain):
        return None
    axes = [axis for axis in range(len(domain.extent)) if coordinate(axis) in g.symbols]
    pending, work = deque([(domain.extent, 0)]), 0
    while pending:
        (cell, depth), work = pending.popleft(), work + 1
        try:
            if not domain.may_meet(cell) or sign_on(g, cell_of(cell)) == 1:
                continue
        except ValueError:
            return cell
        if not axes or work > most_cells or depth > _DEPTH or _is_negative_at_middle(g, cell, domain):
            return cell
        axis = axes[depth % len(axes)]
        lower, upper = cell[axis]
        for half in (lower, (lower + upper) / 2), ((lower + upper) / 2, upper):
            pending.append(((*cell[:axis], half, *cell[axis + 1 :]), depth + 1))
    return None


def _is_negative_at_middle(g: Expression, cell: Extent, domain: Domain) -> bool:
    middle = tuple(((lower + upper) / 2, (lower + upper) / 2) for lower, upper in cell)
    return strict_sign(g, cell_of(middle)) == -1 and domain.may_meet(middle)
