"""Positivity on a whole piece of a branch, where f(x, 0) ≥ 0 fails."""

from flint import fmpq

from positivity_cli.proof.balls.scalars import ends
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.branches.polynomials import Ends, chebyshev_sum, value_range
from positivity_cli.proof.branches.series import Series
from positivity_cli.proof.domain import Point
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.signs import barrier
from positivity_cli.proof.source.ranges import span

_PARTS = [(fmpq(n, 8), fmpq(n + 1, 8)) for n in range(-8, 8)]  # of [−1, 1], on which a polynomial is bounded
_SHARE = fmpq(1, 1024)  # of E: how exactly each term of û(τ) is evaluated


class NotPositiveError(UnprovedError):
    """A solution on the piece may fail to be positive."""


def verify_positive_piece(family: Family, u: Series, parameters: Ends, window: Ends, error: fmpq) -> None:
    """Proves u(τ) > 0 in Ω for all τ, or refuses.

    Needs solutions u(τ), each the only one near û(τ), with |u − û| ≤ error, values in the window, and λ in
    `parameters`.
    """
    equation, slack = family.problem.equation, family.rounding.slack
    if not barrier.has_one_coordinate(equation):
        raise UnprovedError("f(x, 0) ≥ 0 fails, and Ω is no interval, ball or shell")

    def least(point: Point) -> fmpq:
        terms = [ends(family.space.value(term, point, error * _SHARE)) for term in u.functions]
        middles = chebyshev_sum([(low + high) / 2 for low, high in terms])
        doubt = error + sum(((high - low) / 2 for low, high in terms), fmpq(0))
        return min(value_range(middles, part)[0] for part in _PARTS) - doubt * (1 + 8 * slack)

    height = barrier.barrier_height(window[1])
    pull = -span(family.at(parameters), window[0], height, equation.domain)[0]
    try:
        barrier.verify_positive(equation, least, pull + abs(pull) * slack, height)
    except UnprovedError as failure:
        raise NotPositiveError(f"u is not proved to stay positive: {failure}") from None
