"""Chooses the pieces of the radius, and the degree of the rules on them."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import reduce

from flint import arb, ctx, fmpq

from positivity_cli.guess import cost, rates
from positivity_cli.proof.balls.scalars import PRECISION, ball, root
from positivity_cli.proof.limits import MAX_RADIAL_PIECES
from positivity_cli.proof.radial.pieces import Integrand, Partitions, Span, exact_degree

_USUAL_ACCURACY = fmpq(1, 2**44)  # times ‖∇û‖, where none is given
_FLOAT_ACCURACY = fmpq(1, 2**48)  # above it, an energy with the digits of a float will do
_LEAST_SLOPE_DEGREE = 24  # below it, the pieces of a count cost more than the degree saves
_ROUNDS = 48  # of halving: the shortest piece is near the resolution of a float
_SPREAD = 2**20  # a piece whose error is that far below the worst waits


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    assert isinstance(subject, Integrand)
    purpose, partitions, modes = subject
    profile, domain = partitions.profile, partitions.profile.ball
    if purpose == "slope":  # the error moves the levels, which more modes must place more exactly
        goal = fmpq(1, 16 * modes**5) / domain.radius**2
        return _partition(partitions, max(modes, _LEAST_SLOPE_DEGREE), lambda a, _: (1 - a) ** 2, arb(goal))
    usual, exact = 3 * profile.degree // 2 + 16, exact_degree(profile, partitions.g)
    with ctx.workprec(profile.precision):
        norm = root(profile.dirichlet())
        aim = norm * _USUAL_ACCURACY if accuracy is None else ball(accuracy)
        if purpose == "residual":  # Hardy's inequality weighs each error by the distance from the boundary
            degree = usual if exact is None else max(exact, 2 * profile.degree)
            allowed = aim / (root(domain.measure() * domain.dimension) * domain.radius * 12)
            return _partition(partitions, degree, lambda a, b: arb(b - a).sqrt() * (1 - a), allowed)
        is_precise = exact is not None or not aim > norm * _FLOAT_ACCURACY
        allowed = aim * norm / (domain.measure() * 1024)
        degree = 2 * usual if exact is None else exact
        return is_precise, *_partition(partitions, degree, lambda a, b: b - a, allowed)


def _partition(
    partitions: Partitions, degree: int, weight: Callable[[fmpq, fmpq], arb | fmpq], goal: arb
) -> list[int]:
    """Up to a cap, the worst pieces are halved until ε·weight(their ends) < goal."""
    errors: dict[Span, fmpq | None] = {}
    spans: list[Span] = [(fmpq(0), fmpq(1))]
    with ctx.workprec(PRECISION):
        for turn in range(_ROUNDS):
            errors |= zip(spans, partitions.errors(degree, spans), strict=True)
            sizes = {span: arb(e) * weight(*span) for span, e in errors.items() if e is not None and e > 0}
            enough = (reduce(arb.max, sizes.values(), arb(0)) / _SPREAD).max(goal)
            worst = [span for span, e in errors.items() if e is None or (e > 0 and not sizes[span] < enough)]
            if not worst or turn == _ROUNDS - 1 or len(errors) + len(worst) > MAX_RADIAL_PIECES:
                break
            spans = [half for a, b in worst for half in ((a, (a + b) / 2), ((a + b) / 2, b))]
            errors = {span: e for span, e in errors.items() if span not in worst}
    cost.spend(rates.RADIAL_QUADRATURE.of(len(errors) * degree**2))
    return [degree, *(int((b - a).q).bit_length() - 1 for a, b in sorted(errors))]
