"""The problem in words. Ω and f are read off the exact data of the proof, never off their labels."""

from flint import fmpq

from positivity_cli.balls.decimals import rational_text
from positivity_cli.cli.report.phrases import Phrase, interval_text, joined, parameter, phrase, superscript
from positivity_cli.problem.domains import l_shape
from positivity_cli.results import Certificate
from positivity_cli.spaces.box import Box
from positivity_cli.spaces.planar import signed_area
from positivity_cli.spaces.polygon import Polygon, Ring
from positivity_cli.theory.nonlinearity import Nonlinearity

_MAX_LISTED_VERTICES = 12
_MAX_VOLUME_LENGTH = 24


def setting(certificate: Certificate) -> Phrase:
    problem = certificate.problem
    words = phrase(f"Let $Ω$ be {_domain(certificate)}, and let $f(u) = {formula(problem.f)}$")
    values = [parameter(name) + phrase(f"$ = {rational_text(x)}$") for name, x in problem.parameters]
    if values:
        words += phrase(" (from ") + joined(values, ", ") + phrase(")")
    return words + phrase(". Consider the problem $−Δu = f(u)$ in $Ω$, $u = 0$ on $∂Ω$.")


def formula(f: Nonlinearity) -> str:
    """The sum of the even and the odd part of each term, as in "100u − 100u³" or "u|u|^1.5"."""
    text = ""
    for power, right, left in f.terms:
        for coefficient, is_odd in [((right - left) / 2, True), ((right + left) / 2, False)]:
            if coefficient != 0:
                text += (" + " if coefficient > 0 else " − ") + _term(abs(coefficient), power, is_odd)
    if not text:
        return "0"
    return text.removeprefix(" + ") if text.startswith(" + ") else "−" + text.removeprefix(" − ")


def _term(coefficient: fmpq, power: fmpq, is_odd: bool) -> str:
    number = rational_text(coefficient)
    if power == 0:
        return number
    if power.q == 1 and (power.p % 2 == 1) == is_odd:
        function = "u" + _exponent(power)
    else:
        function = "u|u|" + _exponent(power - 1) if is_odd else "|u|" + _exponent(power)
    if coefficient == 1:
        return function
    return number + function if _is_plain(number) else f"({number}){function}"


def _exponent(power: fmpq) -> str:
    if power.q == 1:
        return "" if power == 1 else superscript(int(power.p))
    number = rational_text(power)
    return f"^{number}" if _is_plain(number) else f"^({number})"


def _is_plain(number: str) -> bool:
    return number.replace(".", "").isdigit()


def _domain(certificate: Certificate) -> str:
    domain = certificate.problem.domain
    if isinstance(domain, Box):
        return _box(domain)
    volume = rational_text(domain.volume)
    size = (
        f"= {volume}"
        if len(volume) <= _MAX_VOLUME_LENGTH
        else f"∈ {interval_text(certificate.domain.volume)}"
    )
    if isinstance(domain, Polygon):
        return _polygon(domain, size)
    return f"the solid of {len(domain.cells)} tetrahedra given in the certificate (volume $|Ω| {size}$)"


def _box(box: Box) -> str:
    intervals = [f"(0, {rational_text(side)})" for side in box.sides]
    if len(set(intervals)) == 1:
        return (
            f"the {'square' if box.dimension == 2 else 'cube'} ${intervals[0]}{superscript(box.dimension)}$"
        )
    return f"the {'rectangle' if box.dimension == 2 else 'box'} ${' × '.join(intervals)}$"


def _polygon(polygon: Polygon, size: str) -> str:
    if set(polygon.sides) == set(l_shape().sides):
        return "the L-shape $(0, 1)² ∖ ([0, ½] × [½, 1])$"
    outlines = [ring for ring in polygon.rings if signed_area(ring) > 0]
    holes = [ring for ring in polygon.rings if signed_area(ring) <= 0]
    if len(outlines) == 1 and len(polygon.sides) <= _MAX_LISTED_VERTICES:
        removed = "".join(f", without the closed polygon with vertices {_vertices(hole)}" for hole in holes)
        return f"the open polygon with vertices {_vertices(outlines[0])}{removed}"
    counts = [(len(polygon.sides), "side"), (len(outlines), "outline"), (len(holes), "hole")]
    parts = ", ".join(f"{count} {noun}{'s' * (count > 1)}" for count, noun in counts if count)
    return f"the polygonal domain given in the certificate ({parts}, area $|Ω| {size}$)"


def _vertices(ring: Ring) -> str:
    return ", ".join(f"$({rational_text(x)}, {rational_text(y)})$" for x, y in ring)
