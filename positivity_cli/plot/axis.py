"""What the vertical axis of a diagram shows: max u, ‖∇u‖, or u at a point."""

from flint import fmpq

from positivity_cli.plot.formats import Height
from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.branches.series import AnySpace
from positivity_cli.proof.domain import Domain, Point
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.function import Function
from positivity_cli.reading.formula.numbers import exact_number

Against = Height | Point
_NAMES = {Height.MAX: "max u", Height.NORM: "‖∇u‖"}


def read_against(text: str | None, domain: Domain) -> Against | None:
    """On a ball, one number is the distance from the centre."""
    if text is None:
        return None
    if str(text).lower() in list(Height):
        return Height(str(text).lower())
    try:
        point = tuple(exact_number(part.strip()) for part in str(text).split(","))
    except ValueError:
        raise InputError(f'against must be "max", "norm" or a point such as 1/4,1/2, not {text!r}') from None
    if len(point) == len(domain.extent):
        point += (fmpq(0),) * (domain.dimension - len(point))
    if len(point) != domain.dimension:
        raise InputError(f"against {text}: a point of this domain has {domain.dimension} coordinates")
    if not domain.contains(point):
        raise InputError(f"against {text}: that point lies outside the domain")
    return point


def axis_name(against: Against) -> str:
    return _NAMES[against] if isinstance(against, Height) else f"u({', '.join(map(rational_text, against))})"


def approx_height(space: AnySpace, function: Function, against: Against, accuracy: fmpq) -> float:
    if against is Height.NORM:
        return float(approx_float(space.dirichlet(function)) ** 0.5)
    if isinstance(against, Height):
        return approx_float(space.maximum(function, accuracy))
    return approx_float(space.value(function, against, accuracy))
