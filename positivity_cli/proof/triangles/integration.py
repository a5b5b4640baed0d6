"""Rules for g(x, û) times a polynomial, cell by cell, with what bounds their errors.

If g is within ε of a polynomial P, and a rule with positive weights is exact for P·w with w ≥ 0, then its
value for g·w errs by at most 2ε·∫w. If it is exact for (P + w)², with any w, its value for the root mean
square of g + w errs by at most 2ε. Each ε is proved, however large it is.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from positivity_cli.proof.balls.array import UNIT, Ball, Floats, Indices, inflate
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.triangles.bisection import halves
from positivity_cli.proof.triangles.composite import Composite
from positivity_cli.proof.triangles.quadrature import Rule

MOST_NODES = 48_000_000
HIGHEST_RULE = 126  # its degree, unless the polynomials beside g need more
MOST_HALVINGS = 60


class Demand(NamedTuple):
    """The rule is to be exact for P^power times any polynomial of degree `spare`."""

    power: int
    spare: int


class Integral(NamedTuple):
    """What is integrated. As the subject of `Orders`, it asks for the degrees of the rules to choose from."""

    name: str
    g: Composite
    degree: int  # of the polynomials beside g; each rule is exact for their squares
    demands: Sequence[Demand]
    use: object  # what a prover needs to know of the use of the result

    @property
    def least(self) -> int:
        return max(2 * self.degree, *(demand.spare for demand in self.demands))


class Triangles(NamedTuple):
    """As the subject of `Orders`, it asks for the number of each one's rule. The next number halves it."""

    integral: Integral
    depth: int  # how often they were halved
    cells: Indices  # in which each lies
    errors: Floats  # for each triangle, demand and rule, an ε
    nodes: Indices  # of each rule
    spent: int  # nodes, so far


class Pieces(NamedTuple):
    """Triangles with one rule. Those of all pieces together make up the mesh."""

    rule: Rule
    cells: Indices  # in which each lies
    share: Ball  # of the area of its cell
    values: Ball  # of g at the nodes
    companion: Ball  # at the nodes
    errors: Floats  # for each demand (rows) and triangle, an ε


def pieces(integral: Integral, companion: Ball, orders: Orders) -> Iterator[Pieces]:
    """Evaluates g, and the polynomials beside it; or refuses. An empty list of rules means an exact one."""
    name, g, degree, demands, _ = integral
    cells, ladder = np.arange(companion.shape[0]), np.array(orders.get(name, integral), dtype=np.int64)
    if len(ladder) == 0:
        if (polynomial := g.source.polynomial) is None:
            raise UnprovedError("no rule is exact for an f that is no polynomial in u")
        exact = (d.power * polynomial.degree() * g.degree + d.spare for d in demands)
        rule = Rule(max(integral.least, *exact))
        yield from _evaluated(rule, g, degree, companion, cells, np.zeros((len(demands), len(cells))), 0)
        return
    if len(ladder) > HIGHEST_RULE:
        raise UnprovedError(f"there may be at most {HIGHEST_RULE} degrees of the rules")
    if not (integral.least <= ladder.min() and ladder.max() <= max(integral.least, HIGHEST_RULE)):
        raise UnprovedError(f"the degrees of the rules must be from {integral.least} to {HIGHEST_RULE}")
    degrees = np.array([(ladder - d.spare) // d.power for d in demands])  # of P
    nodes, spent = (ladder // 2 + 1) ** 2, 0
    for depth in range(MOST_HALVINGS):
        errors = g.errors(degrees.ravel()).reshape(len(cells), *degrees.shape)
        subject = Triangles(integral, depth, cells, errors, nodes, spent)
        rungs = np.array(orders.get(f"{name} at depth {depth}", subject), dtype=np.int64)
        if not (len(rungs) == len(cells) and rungs.min() >= 0 and rungs.max() <= len(ladder)):
            raise UnprovedError("the orders of quadrature must give each triangle a rule, or halve it")
        if (spent := spent + int(np.append(nodes, 0)[rungs].sum())) > MOST_NODES:
            raise UnprovedError(f"the quadrature would need more than {MOST_NODES:,} nodes")
        for rung in np.unique(rungs[rungs < len(ladder)]).tolist():
            own, rule = np.flatnonzero(rungs == rung), Rule(int(ladder[rung]))
            if not np.all(np.isfinite(errors[own, :, rung])):
                raise unbounded()
            yield from _evaluated(
                rule, g[own], degree, companion[own], cells[own], errors[own, :, rung].T, depth
            )
        if not (rest := rungs == len(ladder)).any():
            return
        g, companion, cells = g[rest].halved(), halves(degree, companion[rest]), np.tile(cells[rest], 2)
    raise unbounded()


def unbounded() -> UnprovedError:
    return UnprovedError("the error of quadrature is not bounded: û comes too near a pole or a cut of f")


def _evaluated(
    rule: Rule, g: Composite, degree: int, companion: Ball, cells: Indices, errors: Floats, depth: int
) -> Iterator[Pieces]:
    for block in rule.blocks(len(cells)):
        values = g[block].values(rule.nodes, rule.table(g.degree))
        beside = rule.values(degree, companion[block])
        yield Pieces(rule, cells[block], Ball.exact(2.0**-depth), values, beside, errors[:, block])


def by_cell(cells: Sequence[Indices], parts: Sequence[Ball]) -> Ball:
    """Contains, for each cell, the sum of its pieces' parts."""
    owners, terms = np.concatenate(cells), Ball.concatenate(parts)
    most = int(np.bincount(owners).max())
    mid, size, rad = (
        np.bincount(owners, x).astype(np.float64) for x in (terms.mid, abs(terms.mid), terms.rad)
    )
    return Ball(mid, inflate(rad + size * (2 * (most - 1) * UNIT), most + 2))
