"""The counts of eigenvalues on a box: over all of H¹₀, or among symmetric functions."""

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.frozen import frozen
from positivity_cli.proof.box.sines import gram_matrix, lowest_modes, symmetry_classes
from positivity_cli.proof.box.slope import Slope
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_MODES
from positivity_cli.proof.measured import Counts
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.theory.counting import Block, count_in

MAX_SYMMETRIC_MODES = 4000


class SineForms:
    """The forms of a c̃ within ε of c = f′(x, û), on the lowest sine modes. Without powers, c̃ = c.

    With `symmetric`, all is restricted to the functions that are symmetric along each axis of stride 2.
    """

    def __init__(self, slope: Slope, orders: Orders, count: int, symmetric: bool = False) -> None:
        function = slope.function
        classes = 1 if symmetric else int(np.prod(function.strides))
        if not 0 < count <= (MAX_SYMMETRIC_MODES if symmetric else MAX_MODES * classes):
            raise UnprovedError(f"{count} sine modes are outside the limits")
        steps = function.strides if symmetric else None
        *modes, first_left_out = lowest_modes(function.box.sides, count + 1, steps)
        self.slope, self.count, self.symmetric = slope, count, symmetric
        self.cutoff = arb.pi() * arb.pi() * first_left_out[0]
        highest = (2 * np.max([m for _, m in modes], axis=0)).tolist()
        name = f"moments of {count}{' symmetric' * symmetric} modes"
        moments = slope.moments(highest, count / classes, orders, name)
        self.ceiling = slope.bounds[1] + 2 * moments.distance  # of c̃ + ε
        self.blocks: list[Block] = []
        self.classes: list[tuple[int, ...]] = []  # of the blocks, as in `Counts`
        for members in symmetry_classes(modes, function.strides):
            frequencies = np.array([m for _, m in members])
            gram, square = (
                gram_matrix(m, frequencies, function.strides) for m in (moments.first, moments.second)
            )
            scales = (Ball.of_rationals([value for value, _ in members]).sqrt() * arb.pi()).reciprocal()
            scaling, doubt = scales[:, None] * scales, scales * scales * moments.distance
            leak = (square - gram @ gram) * scaling
            self.blocks.append(frozen(Block(gram * scaling, leak, self.cutoff, doubt)))
            self.classes.append(tuple(((frequencies[0] + 1) % function.strides).tolist()))

    def counts(self, s: fmpq, t: fmpq) -> Counts:
        """For levels 0 < s < t; or refuses. In a class without modes, sΛ > max c leaves no ν ≥ s."""
        pairs = zip(self.classes, self.blocks, strict=True)
        return Counts({parities: count_in(block, self.ceiling, s, t) for parities, block in pairs})
