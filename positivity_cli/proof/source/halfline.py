"""Proofs about all t > 0, up to the first pole or cut. An end None stands for ∞."""

from contextlib import suppress
from math import lcm
from typing import NamedTuple

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import ends, nonnegative_power
from positivity_cli.proof.source import sturm
from positivity_cli.proof.source.algebra import (
    as_quotient,
    call,
    factored,
    is_zero,
    singularities,
    substituted,
)
from positivity_cli.proof.source.budget import capped
from positivity_cli.proof.source.calculus import derivative
from positivity_cli.proof.source.expression import ZERO, Atom, Expression, Monomial, T, number, of_atom, total
from positivity_cli.proof.source.general import General
from positivity_cli.proof.source.sign import Cell, is_within_one, of_same_sign, sign_of_product, sign_on

_CLEARANCE = fmpq(1, 2**64)  # a function that keeps this far from 0 has no zero; any number > 0 would do


class Reach(NamedTuple):
    """Something first happens at a t between these."""

    lower: fmpq | None
    upper: fmpq | None


@capped
def sign_up_to(g: Expression, cell: Cell, end: fmpq | None, depth: int = 2) -> int | None:
    """1 proves g ≥ 0, and −1 proves g ≤ 0, for x in the cell and 0 < t < end if g is analytic on (0, t].

    Terms that differ by rational functions of a root of t go together, to Sturm's theorem. If their signs
    disagree, sin, cos and tanh are bounded by 1, or g is factored, or differentiated up to `depth` times.
    """
    if "t" not in g.symbols:
        return sign_on(g, cell)
    root = lcm(*(int(p.q) for atom, p in g.factors() if atom == T))
    groups: dict[Monomial, Expression] = {}
    for a, monomial in g.terms:
        other = tuple(factor for factor in monomial if as_quotient(of_atom(*factor), root) is None)
        own = Expression.of_factors(a, (factor for factor in monomial if factor not in other))
        groups[other] = groups.get(other, ZERO) + own

    def of_other(atom: Atom) -> int | None:
        if atom == T or "t" not in of_atom(atom).symbols:
            return 1 if atom == T else sign_on(of_atom(atom), cell)
        return sign_up_to(simpler, cell, end, depth) if (simpler := of_same_sign(atom)) else None

    own_signs = {other: _of_quotient(own, root, end) or 0 for other, own in groups.items()}
    signs = {sign * (sign_of_product(other, of_other) or 0) for other, sign in own_signs.items()}
    if signs in ({1}, {-1}):
        return signs.pop()
    if waves := [other for other, sign in own_signs.items() if sign and is_within_one(other)]:
        rest = total(own * Expression.of_factors(fmpq(1), m) for m, own in groups.items() if m not in waves)
        size = total(groups[other] * number(own_signs[other]) for other in waves)
        for sign in 1, -1:
            if sign_up_to(rest * number(sign) - size, cell, end, 0) == 1:
                return sign
    if depth == 0 or len(groups) == 1:
        return None
    product = factored(g)
    return (sign_up_to(product, cell, end, depth) if product else None) or _by_slope(g, cell, end, depth)


def _of_quotient(g: Expression, root: int, end: fmpq | None) -> int | None:
    """Before its first pole, the denominator has the sign that it has just above 0."""
    if (quotient := as_quotient(g, root)) is None:
        return None
    top, bottom = (part // quotient[0].gcd(quotient[1]) for part in quotient)
    end = end if end is None or root == 1 else ends(nonnegative_power(arb(end), fmpq(1, root)))[1]
    with suppress(ValueError):
        return sturm.weak_sign(top * next(a for a in bottom.coeffs() if a != 0), end)
    return None


def _by_slope(g: Expression, cell: Cell, end: fmpq | None, depth: int) -> int | None:
    try:
        start, slope = substituted(g, {"t": ZERO}), derivative(g)
    except ValueError:
        return None
    sign = sign_up_to(slope, cell, end, depth - 1)
    return sign if sign and (is_zero(start) or sign_on(start, cell) == sign) else None


def first_zero(h: Expression, cell: Cell) -> Reach:
    """Where h first vanishes for some x, if it is analytic up to there. Needs h(x, 0) ≠ 0."""
    if "t" not in h.symbols or (
        len(h.terms) == 1 and all(b.name in ("exp", "cosh") for b, _ in h.terms[0][1])
    ):
        return Reach(None, None)
    if quotient := as_quotient(h):
        return Reach(*(sturm.first_root(quotient[0] // quotient[0].gcd(quotient[1])) or (None, None)))
    sign = sign_on(substituted(h, {"t": ZERO}), cell)
    if not sign:
        return Reach(fmpq(0), None)
    moves_away = sign_up_to(derivative(h), cell, None) == sign
    stays_away = moves_away or sign_up_to(h - number(sign * _CLEARANCE), cell, None) == sign
    return Reach(None if stays_away else fmpq(0), None)


def first_singularity(g: General, cell: Cell) -> Reach:
    """Where f first has a pole or a cut for some x. Needs that it has none at t = 0."""
    reaches = []
    for test in (*singularities(g.smooth), *g.guards):
        atom, p = test.terms[0][1][0]
        if p < 0 or atom.argument is None:
            reaches.append(first_zero(of_atom(atom), cell))
        else:
            reaches.append(
                first_zero(call("cos", atom.argument) if atom.name == "tan" else atom.argument, cell)
            )
    lower = min((reach.lower for reach in reaches if reach.lower is not None), default=None)
    return Reach(lower, min((reach.upper for reach in reaches if reach.upper is not None), default=None))
