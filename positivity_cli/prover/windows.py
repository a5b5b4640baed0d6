"""Chooses the window of values."""

from dataclasses import replace

from flint import fmpq

from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import ends, rational
from positivity_cli.proof.claims import Hints, Interval, Solution
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.function import Function
from positivity_cli.proof.steps.pointwise import least_value

# Below and above the range of û, as shares of it. A pole or a cut needs narrow ones, and a large ρ wide ones.
_MARGINS = ((2**-5, 2**-4), (2**-12, 2**-7), (2**-20, 2**-12), (0.25, 0.25), (1.0, 1.0))
_MAXIMUM_PARTS = 2**14  # max û is enclosed to one part in so many, below the narrowest upper margin
_UNDERSHOOT = fmpq(9, 8)  # the window begins a little below a negative least value of û
_NARROW = 0.01  # a smaller margin would be lost in rounding the upper end to two digits, so it gets five


def enclose(proof: Derivation, function: Function, hints: Hints) -> Solution:
    """Existence and the pointwise bound, in the first window that closes. Refuses if K is not proved."""
    ranges = proof.ranges(function, 0)
    least = least_value(ranges)
    greatest = rational(float(ranges.upper.max(initial=1e-300)))
    rough = max(greatest, -least)
    if proof.problem.needs_window:
        greatest = (
            ends(proof.existence_space.maximum(function, rough / _MAXIMUM_PARTS))[1] + rough / _MAXIMUM_PARTS
        )
        greatest = max(greatest, fmpq(0))  # with other conditions, û may be negative everywhere
    results = []
    for below, above in _MARGINS:
        size = greatest - least
        lower = least * _UNDERSHOOT - size * rational(below)
        upper = greatest + size * rational(above)
        digits = 2 if above > _NARROW else 5
        window = Interval(round_down(lower, 1), round_up(upper, digits))
        results.append(solution := proof.enclose(function, replace(hints, window=window)))
        if solution.bounds.pointwise is not None:
            return solution
        if not (proof.problem.needs_window or solution.status.is_enclosed):
            break
    return next((s for s in results if s.bounds.alpha is not None), results[0])
