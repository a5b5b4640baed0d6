"""Polynomials in τ whose coefficients are exact functions. At a binary fraction τ they are exact too."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import floor
from typing import Any, cast

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import ends, rational, root
from positivity_cli.proof.branches.claims import Curve
from positivity_cli.proof.branches.polynomials import Ends, bound_of_sum, chebyshev
from positivity_cli.proof.branches.sums import Sum, widely
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.space import ExistenceSpace, OwnNorm

AnySpace = ExistenceSpace[Any, Any]
_CLEAR_OF_TIES = 2.0**-20  # so that an exact ratio, such as 1, is rounded alike on every machine


def combined(basis: Function, weights: Sequence[fmpq], terms: Sequence[Dyadic]) -> Function:
    """Σ weight·term, exactly, in the basis of the given function. Refuses weights that are not dyadic."""
    if any(int(w.q).bit_count() != 1 for w in weights):
        raise UnprovedError("a value of τ must be a binary fraction")
    _verify_shapes(basis, terms)
    parts = [(w, term) for w, term in zip(weights, terms, strict=True) if w] or [(fmpq(0), terms[0])]
    return _with(basis, Sum([w for w, _ in parts], [term for _, term in parts]))


def _verify_shapes(basis: Function, terms: Sequence[Dyadic]) -> None:
    if any(term.shape != basis.coefficients.shape for term in terms):
        raise UnprovedError("the terms of û(τ) must share one basis")


def _with(basis: Function, coefficients: Dyadic) -> Function:
    return cast(Function, replace(cast(Any, basis), coefficients=coefficients))


def norm(space: AnySpace, function: Function) -> arb:
    """Contains the norm of the space."""
    return root(space.squared_norm(function) if isinstance(space, OwnNorm) else space.dirichlet(function))


def distance(space: AnySpace, a: Function, b: Function) -> arb:
    """Contains ‖a − b‖ for two admitted functions."""
    if "piecewise" in (a.kind, b.kind):
        from positivity_cli.proof.piecewise import joints

        return joints.distance(a, b)
    a, b = space.aligned(a, b)
    return norm(space, combined(a, [fmpq(1), fmpq(-1)], [a.coefficients, b.coefficients]))


def cell_ranges(space: AnySpace, function: Function) -> CellRanges:
    return space.ranges(_with(function, widely(function.coefficients)), 0)


def values(space: AnySpace, function: Function) -> Ends:
    """Holds 0 and all values of the function."""
    ranges = cell_ranges(space, function)
    return rational(float(ranges.lower.min(initial=0))), rational(float(ranges.upper.max(initial=0)))


def approx_ratio(a: Function, b: Function) -> fmpq:
    """A short binary fraction α for which a − αb is small. Any other would be valid too."""
    x, y = (widely(function.coefficients).balls.mid.ravel() for function in (a, b))
    with np.errstate(all="ignore"):
        unit = y / np.abs(y).max()
        steps = float(x @ unit / (y @ unit)) * 2**10
    return fmpq(floor(steps + _CLEAR_OF_TIES), 2**10) if np.isfinite(steps) else fmpq(0)


class Series:
    """Σ terms[k]·Tₖ(τ), in the basis of an admitted function."""

    def __init__(self, space: AnySpace, basis: Function, terms: Sequence[Dyadic]) -> None:
        self.space, self.basis, self.terms = space, basis, tuple(terms)
        _verify_shapes(basis, terms)

    @classmethod
    def stored(cls, space: AnySpace, curve: Curve) -> "Series":
        """û, or on a start ŵ."""
        if not curve.higher:
            raise UnprovedError("û(τ) must have a degree of at least 1")
        return cls(space, space.admit(curve.first), [curve.first.coefficients, *curve.higher])

    @classmethod
    def of(cls, space: AnySpace, curve: Curve) -> "Series":
        """û. On a start, (1 + τ)/2·Tₖ = Tₖ/2 + Tₖ₊₁/4 + T_|k−1|/4."""
        w = cls.stored(space, curve)
        if curve.kind != "start":
            return w
        orders = range(len(w.terms))
        rows = (
            [fmpq(2 * (j == k) + (j == k + 1) + (j == abs(k - 1)), 4) for k in orders]
            for j in range(len(w.terms) + 1)
        )
        return cls(space, w.basis, [w.mixed(row).coefficients for row in rows])

    def mixed(self, weights: Sequence[fmpq]) -> Function:
        return combined(self.basis, weights, self.terms)

    def at(self, tau: fmpq, order: int = 0) -> Function:
        """That derivative in τ."""
        return self.mixed([chebyshev(k, order)(tau) for k in range(len(self.terms))])

    @cached_property
    def functions(self) -> tuple[Function, ...]:
        return tuple(_with(self.basis, term) for term in self.terms)

    @cached_property
    def norms(self) -> tuple[fmpq, ...]:
        """Upper bounds for the terms in H¹₀."""
        return tuple(ends(norm(self.space, c))[1] for c in self.functions)

    @cached_property
    def heights(self) -> tuple[fmpq, ...]:
        """Upper bounds of the moduli of the terms."""
        return tuple(max(map(abs, values(self.space, c))) for c in self.functions)

    def around(self, part: Ends) -> tuple[Function, fmpq, fmpq]:
        """A function, and how far from it the series is on that part of [−1, 1]: in H¹₀, and pointwise."""
        half = (part[1] - part[0]) / 2
        slopes = bound_of_sum(self.norms, 1), bound_of_sum(self.heights, 1)
        return self.at(part[0] + half), half * slopes[0], half * slopes[1]
