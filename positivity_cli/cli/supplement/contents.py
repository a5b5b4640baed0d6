"""The files of a supplement, in memory."""

import json
import platform
from importlib.metadata import version
from importlib.resources import files as package_files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from positivity_cli import __version__, second
from positivity_cli.cli.supplement import texts
from positivity_cli.cli.supplement.problem_file import problem_files
from positivity_cli.plot.figures import draw
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.limits import MAX_CERTIFICATE_BYTES
from positivity_cli.proof.wording.letters import one_line
from positivity_cli.proof.wording.solution import has_claims
from positivity_cli.prover.signs import NO_MAXIMUM_PRINCIPLE, has_maximum_principle
from positivity_cli.reading.messages import blame
from positivity_cli.reading.text import decode, read_bytes
from positivity_cli.report import latex, markdown
from positivity_cli.second import reading as second_reading
from positivity_cli.second.errors import BadInputError, NotCoveredError

_LIBRARIES = {"python-flint": "0.9", "numpy": "2.0", "scipy": "1.13"}  # with the least versions


class Supplement(NamedTuple):
    files: dict[str, bytes]  # by their paths in the folder
    notes: list[str]  # what the author should know before sending it


def gather(path: Path, certificate: Certificate) -> Supplement:
    """`certificate` was read from `path`. The file is copied, so that it keeps its format."""
    with blame(str(path)), TemporaryDirectory() as scratch:
        if not path.is_file():
            raise InputError("it must be a file, since it is copied")
        if any(solution.approximation is None and has_claims(solution) for solution in certificate.solutions):
            raise InputError("it lacks û; `run --json` leaves it out, and `run --out DIR` keeps it")
        text = decode(read_bytes(path, MAX_CERTIFICATE_BYTES), path.name)
        stated = problem_files(certificate)
        stored = json.loads(text)["problem"]
        not_covered = _why_not_covered(stored, certificate)
        files = {
            "certificate.json": text.encode(),
            **stated.files,
            "theorem.tex": latex.render(certificate).encode(),
            **_figure(certificate, Path(scratch, "figure.pdf")),
            "verify.py": texts.verify_script(stored, stated.files).encode(),
            **_second_checker(),
            "requirements.txt": "".join(f"{name}>={least}\n" for name, least in _LIBRARIES.items()).encode(),
            "versions.txt": _versions(certificate).encode(),
        }
    files["README.md"] = texts.readme(
        markdown.escaped(certificate.problem.title),
        files,
        not_covered and markdown.escaped(not_covered),
        certificate.problem.assumed_rho is not None,
        stated.note,
    ).encode()
    uncovered = not_covered and f"The second checker does not cover it: {not_covered}. The README says so."
    return Supplement(files, [note for note in (uncovered, stated.note) if note])


def _why_not_covered(problem: object, certificate: Certificate) -> str | None:
    """What the second checker would say of the stored problem and of each û, without its proof."""
    if not has_maximum_principle(certificate.problem.equation):
        return NO_MAXIMUM_PRINCIPLE
    try:
        second_reading.read_problem(problem)
    except (NotCoveredError, BadInputError) as error:
        return str(error)
    kinds = {s.approximation.kind for s in certificate.solutions if s.approximation and has_claims(s)}
    if unknown := sorted(kinds - second_reading.KINDS.keys()):
        return f"an approximation is of the kind {unknown[0]!a}"
    return None if kinds else "the certificate claims no solution"


def _figure(certificate: Certificate, path: Path) -> dict[str, bytes]:
    if not certificate.branches and not any(solution.approximation for solution in certificate.solutions):
        return {}
    draw(certificate, path)
    return {path.name: path.read_bytes()}


def _second_checker() -> dict[str, bytes]:
    sources = sorted(package_files(second).iterdir(), key=lambda source: source.name)
    return {f"second/{source.name}": source.read_bytes() for source in sources if source.name.endswith(".py")}


def _versions(certificate: Certificate) -> str:
    now = [("posverify", __version__), *((name, version(name)) for name in _LIBRARIES)]
    now.append(("Python", platform.python_version()))
    lines = ["The certificate says that it was made with:"]
    lines += [one_line(f" {name} {number}") for name, number in certificate.versions]
    lines += ["", "This folder, and the second checker in it, come from:"]
    lines += [f" {name} {number}" for name, number in now]
    return "\n".join(lines) + "\n"
