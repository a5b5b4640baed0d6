"""The eigenvalues ν between two stations, with a loss of second order in their distance.

T(τ) is the self-adjoint operator of the weight c = f_u(x, û(τ)) + σ, in the space of the counts.
"""

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.scalars import ends, root
from positivity_cli.proof.branches.envelope import Envelope
from positivity_cli.proof.branches.family import DerivativeTable, Family
from positivity_cli.proof.branches.polynomials import Ends, bound_of_sum
from positivity_cli.proof.branches.series import Series
from positivity_cli.proof.errors import UnprovedError


def operator_derivatives(
    family: Family, table: DerivativeTable, u: Series, values: Ends, parameter: tuple[fmpq, ...], span: Ends
) -> tuple[fmpq, fmpq]:
    """Bounds of ‖T′‖ and ‖T″‖ for all τ, by Hölder's inequality.

    Needs the Chebyshev coefficients of λ̂, intervals that hold û(τ) and λ̂(τ), and Dirichlet data of û that do
    not change with τ. With g = ∂f₁/∂u,

        c′ = f_uu·û′ + λ̂′·g,        c″ = f_uuu·û′² + f_uu·û″ + 2λ̂′·g_u·û′ + λ̂″·g.
    """
    rows, region = table.rows(values), family.region
    envelope = Envelope(region, u, table.heights[rows, 0])

    def cubic_form(sizes: Floats) -> arb:
        plain = region.embedding(3) ** 3 * float(sizes.max())
        return plain.upper().min(envelope.cubic_form(sizes).upper())

    second = cubic_form(table.at(2, span, rows).magnitude().max((0, 2)))
    third = cubic_form(_third_derivative(family, table.heights[rows], span))
    g = envelope.form(table.parts[1][1][rows].magnitude().max(1))
    g_u = cubic_form(table.parts[1][2][rows].magnitude().max(1))
    speed, acceleration = bound_of_sum(u.norms, 1), bound_of_sum(u.norms, 2)
    pace, change_of_pace = (bound_of_sum([*map(abs, parameter)], order) for order in (1, 2))
    slope = second * speed + g * pace
    bend = third * bound_of_sum(u.heights, 1) * speed + second * acceleration
    bend += 2 * g_u * pace * speed + g * change_of_pace
    return ends(slope)[1], ends(bend)[1]


def _third_derivative(family: Family, heights: Ball, span: Ends) -> Floats:
    """At least |f_uuu| on each of a column of heights, for all x and these λ."""
    try:
        third = family.at(span).derivative().derivative().derivative()
    except ValueError:
        raise UnprovedError("the third derivative of f is too long") from None
    x = {axis: ball[None] for axis, ball in family.places.items()}
    sizes: Floats = (third.values(heights, x) + Ball.exact(np.zeros(heights.shape))).magnitude().max(1)
    return sizes


def levels_between(derivatives: tuple[fmpq, fmpq], distance: fmpq, s: fmpq, t: fmpq, index: int) -> Ends:
    """s′ and t′ between two values of τ: no more than `index` of the ν exceed s′, and so many reach t′.

    Needs `operator_derivatives`; and at both values, `index` of the ν above t and no others above s > 0.
    There q(T) = (T − s)(T − t) ≥ 0. On the straight line between the two operators, with their difference D,

        q((1 − θ)T₀ + θT₁) = (1 − θ)·q(T₀) + θ·q(T₁) − θ(1 − θ)·D² ≥ −‖D‖²/4.

    So no ν there has (ν − s)(t − ν) > ‖D‖²/4, and none crosses the middle of [s, t]. If the index is 0, the
    whole line is below s. T(τ) is within distance²/8·‖T″‖ of the line, and so is each of its ν (Weyl).
    """
    slope, bend = derivatives
    loss = arb(distance * distance / 8 * bend)
    if index:
        half_width, half_change = (t - s) / 2, distance * slope / 2
        if not abs(half_change) < half_width:
            raise UnprovedError("‖T′‖·h < t − s fails: two stations are too far apart")
        loss += half_width - root(arb(half_width * half_width - half_change * half_change))
    return ends(s + loss)[1], ends(t - loss)[0]
