"""Counts the eigenvalues ν of ∫cvw = ν(∇v, ∇w) in one class of symmetry, from finite matrices."""

from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.inertia import positive_at_least
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_MODES
from positivity_cli.proof.measured import Count


class Block(NamedTuple):
    """The forms of a c̃ near c, on modes a that are orthonormal in H¹₀.

    Each v of the class is a + e, with e orthogonal to the modes in H¹₀, and to some space Z in L².
    """

    gram: Ball  # ∫c̃·a²
    leak: Ball  # the squared L² norm of the part of c̃·a outside Z
    cutoff: arb  # a Λ with ‖∇e‖² ≥ Λ‖e‖²
    doubt: Ball  # the diagonal form ε∫a², for |c − c̃| ≤ ε. Unless it is 0, Z must hold the modes.


def count_in(block: Block, ceiling: fmpq, s: fmpq, t: fmpq) -> Count:
    """For levels 0 < s < t and a ceiling ≥ c̃ + ε; or refuses.

    If sΛ > max c, minimising over e gives

        s‖∇v‖² − ∫cv² ≥ s‖∇a‖² − gram(a) − leak(a)/(sΛ − max c).

    So no more eigenvalues ν reach s than the right side has eigenvalues that are not positive. And at least
    as many exceed t as gram(a) − t‖∇a‖² has positive ones. The first count is made for c̃ + ε ≥ c, and the
    second for c̃ − ε ≤ c. A constant does not change the leak.
    """
    room = block.cutoff * s - ceiling
    if not (s > 0 and room > 0):
        left, right = approx_float(block.cutoff * s), approx_float(ceiling)
        raise UnprovedError(f"sΛ > max f′(û) fails: {left:.3g} against {right:.3g}")
    size = block.gram.shape[0]
    identity = Ball.exact(np.eye(size))
    lower = identity * (-block.doubt + s) - block.gram - block.leak * (1 / room)
    not_below = size - positive_at_least(lower)
    if not_below == 0:
        return Count(0, 0)
    upper = block.gram - identity * (block.doubt + t)
    return Count(positive_at_least(upper[:MAX_MODES, :MAX_MODES]), not_below)  # any subspace will do
