"""From certificates to a figure or a file: choose the picture, draw it and write it."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from positivity_cli.certificate.files import atomic_write
from positivity_cli.plot.formats import Height, check_suffix
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.errors import InputError, UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.report.section import section_at

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_PORTRAITS = 12  # from several certificates; a single one is always drawn whole
_DOTS_AN_INCH = {"png": 110, "svg": 200, "pdf": 300}
_STYLE: dict[Any, Any] = {"svg.hashsalt": "posverify", "pdf.fonttype": 42}


def figure(
    certificates: Certificate | Iterable[Certificate],
    *,
    region: bool = True,
    against: str | None = None,
    at: object = None,
) -> "Figure":
    """The picture of `posverify plot`, as a matplotlib figure. Nothing is checked.

    `region` marks D(m). `against` is "max", "norm" or a point such as "1/4,1/2": the axis of a diagram.
    `at` is an exact value of the parameter of a continuation, whose solutions there are then drawn.
    """
    from positivity_cli.plot.axis import read_against
    from positivity_cli.plot.branches import branches
    from positivity_cli.plot.diagram import diagram, varied_parameter
    from positivity_cli.plot.portraits import portraits

    shown = _listed(certificates, at)
    height = read_against(against, shown[0].problem.domain) if shown else None
    with _own_style():
        if any(certificate.problem.continuation for certificate in shown):
            if len(shown) > 1:
                raise InputError("a continuation needs a picture to itself: give only its certificate")
            return branches(shown[0], height or Height.MAX)
        if (parameter := varied_parameter(shown)) is not None:
            return diagram(shown, parameter, height)
        if (count := len(_functions(shown))) > MAX_PORTRAITS and len(shown) > 1:
            raise InputError(
                f"{count} solutions are too many for one picture: give at most {MAX_PORTRAITS},"
                " or certificates of one problem that differ in one parameter"
            )
        return portraits(shown, region)


def draw(
    certificates: Certificate | Iterable[Certificate],
    path: str | os.PathLike[str],
    *,
    region: bool = True,
    against: str | None = None,
    at: object = None,
) -> list[Path]:
    """Write the `figure` as the kind of file that the suffix names, and return the paths that were written.

    A `.vtu` file holds one solution, and a picture one continuation. The next go to `<stem>_2` and so on.
    """
    first = Path(path)
    check_suffix(first)
    kind = first.suffix.lower().removeprefix(".")
    try:
        if kind == "vtu":
            from positivity_cli.plot.vtu import encode

            contents = [encode(*pair) for pair in _functions(_listed(certificates, at))]
        else:
            contents = []
            for group in _pictures(_listed(certificates, at)):
                stream = io.BytesIO()
                with _own_style():
                    picture = figure(group, region=region, against=against)
                    picture.savefig(stream, format=kind, dpi=_DOTS_AN_INCH[kind])
                contents.append(stream.getvalue())
    except (InputError, UnprovedError) as error:
        raise InputError(f"{first}: {error}") from error
    paths = [first.with_stem(f"{first.stem}_{n + 1}") if n else first for n in range(len(contents))]
    for destination, content in zip(paths, contents, strict=True):
        atomic_write(destination, content)
    return paths


def _pictures(certificates: list[Certificate]) -> list[list[Certificate]]:
    """Each continuation that has a branch gets its own, and all other certificates share the last."""
    single = [c for c in certificates if c.problem.continuation is None]
    own = [[c] for c in certificates if c.branches]
    return own + [single] * bool(single) or [certificates[:1]]


def _listed(certificates: Certificate | Iterable[Certificate], at: object) -> list[Certificate]:
    listed = [certificates] if isinstance(certificates, Certificate) else list(certificates)
    return listed if at is None else [_frozen(certificate, str(at)) for certificate in listed]


def _frozen(certificate: Certificate, at: str) -> Certificate:
    """A continuation at one value. It serves only to be drawn: its f is not that of the value."""
    value, solutions = section_at(certificate, at)
    problem = certificate.problem
    assert problem.continuation is not None
    parameters = (*problem.parameters, (problem.continuation.name, value))
    problem = replace(problem, continuation=None, parameters=parameters)
    return replace(certificate, problem=problem, solutions=solutions, branches=())


def _functions(certificates: Sequence[Certificate]) -> list[tuple[Function, Domain]]:
    if any(certificate.problem.continuation for certificate in certificates):
        raise InputError("a .vtu file holds one solution, not a branch: choose it with `plot --at VALUE`")
    found = [
        (s.approximation, c.problem.domain) for c in certificates for s in c.solutions if s.approximation
    ]
    if not found:
        stripped = any(c.solutions for c in certificates)
        advice = "; `run --json` leaves it out, and `run --out DIR` keeps it" * stripped
        raise InputError(f"nothing to draw: there is no approximate solution{advice}")
    return found


@contextmanager
def _own_style() -> Iterator[None]:
    import matplotlib.style

    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
