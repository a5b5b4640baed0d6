"""Problem files."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from flint import fmpq

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.limits import MAX_FILE_BYTES
from positivity_cli.proof.problem import Problem, UserApproximation
from positivity_cli.reading.formula.numbers import brief, exact_number, positive
from positivity_cli.reading.messages import blame, suggestion
from positivity_cli.reading.text import blame_encoding, decode_with_encoding, encoding_notes, read_bytes
from positivity_cli.reading.toml.assembly import SHARED_KEYS, as_label, assemble
from positivity_cli.reading.toml.continuation import only_in_f, read_continuation
from positivity_cli.reading.toml.document import doubtful_commas, parse_document
from positivity_cli.reading.toml.domains import (
    DOMAIN_KEYS,
    Region,
    as_file_name,
    check_shape,
    located,
    read_domain,
)
from positivity_cli.reading.toml.parameters import Choices, Overrides, Scope, read_choices
from positivity_cli.reading.toml.table import TomlTable

_TABLES = {
    "domain": DOMAIN_KEYS,
    "nonlinearity": ("f", "coefficients"),
    "approximation": ("file", "field", "rho"),
    **SHARED_KEYS,
}
_LAYOUT = {"": ("title", "parameters", "sweep", "continuation", "boundary", *_TABLES), **_TABLES}


def load(path: str | Path, overrides: Overrides | None = None) -> Problem:
    """The one problem of a file. `overrides` replaces the values of parameters. Raises InputError."""
    text, encoding, notes = _read_text(path)
    with blame_encoding(encoding):
        return _noted(loads(text, str(path), Path(path).parent, overrides), notes)


def load_all(path: str | Path, overrides: Overrides | None = None) -> list[Problem]:
    """A problem for each point of the file's sweep; an override fixes a swept name. Raises InputError."""
    return list(load_each(path, overrides))


def load_each(path: str | Path, overrides: Overrides | None = None) -> Iterator[Problem]:
    """As `load_all`, but each problem is read only when it is asked for."""
    text, encoding, notes = _read_text(path)
    with blame_encoding(encoding), blame(str(path)):
        document = _read_document(text)
        problems = _problems(document, _choices(document, overrides or {}), Path(path).parent)
        yield from (_noted(problem, notes) for problem in problems)


def loads(
    text: str, name: str = "<text>", directory: Path = Path("."), overrides: Overrides | None = None
) -> Problem:
    """As `load`, from the text of a file. Paths in it are relative to `directory`."""
    with blame(name):
        document = _read_document(text)
        choices = _choices(document, overrides or {})
        if choices.count > 1:
            raise InputError(
                f"sweep: the file holds {choices.count} problems; "
                f"pass overrides for {', '.join(choices.swept)}, or use load_all"
            )
        return next(_problems(document, choices, Path(directory)))


def _read_text(path: str | Path) -> tuple[str, str, tuple[str, ...]]:
    """The text, its encoding, and notes on where it may have been misread."""
    with blame(str(path)):
        data = read_bytes(Path(path), MAX_FILE_BYTES)
    text, encoding = decode_with_encoding(data, str(path))
    return text, encoding, encoding_notes(encoding) + doubtful_commas(text)


def _noted(problem: Problem, notes: tuple[str, ...]) -> Problem:
    return replace(problem, notes=problem.notes + notes)


def _read_document(text: str) -> TomlTable:
    if len(text) > MAX_FILE_BYTES:
        raise InputError(f"the text is longer than the limit of {MAX_FILE_BYTES // 10**6} MB")
    if text.lstrip().startswith("{"):
        raise InputError("this is JSON, but a problem file is TOML; to verify a certificate, use check")
    document = TomlTable("", parse_document(text), _LAYOUT)
    check_shape(document)
    for name in _TABLES:
        document.table(name)  # a misplaced key explains a missing one, so it is reported first
    if "domain" in document and "approximation" in document:
        raise InputError("domain: [approximation] gives the domain by its mesh, so remove [domain]")
    if "domain" not in document and "approximation" not in document:
        raise InputError("domain: this table is missing" + ", as the file is empty" * (not text.strip()))
    return document


def _choices(document: TomlTable, overrides: Overrides) -> Choices:
    return read_choices(document, overrides, read_continuation(document))


def _problems(document: TomlTable, choices: Choices, directory: Path) -> Iterator[Problem]:
    """The domain and the user's data are read again only if a parameter that they use has changed."""
    known: dict[tuple[fmpq, ...], tuple[Region, UserApproximation | None]] = {}
    needed: list[str] = []
    free = choices.continuation
    for scope in choices.scopes():
        point = ", ".join(f"{name} = {brief(scope.get(name, fmpq(0)))}" for name in choices.swept)
        if free and free.name in scope.used:
            raise only_in_f(free.name, "[parameters]")
        with blame(f"at {point}") if point else nullcontext():
            if tuple(scope[name] for name in needed) not in known:
                watched = Scope(scope)
                geometry = _read_geometry(document, watched, directory)
                needed = sorted(watched.used)
                known[tuple(scope[name] for name in needed)] = geometry
            region, approximation = known[tuple(scope[name] for name in needed)]
            if free:
                if free.name in needed:
                    raise only_in_f(free.name, "[domain]")
                del scope[free.name]
            problem = assemble(document, region, scope, tuple(choices.swept), approximation, free)
        yield _noted(problem, _unused(scope, choices))


def _read_geometry(
    document: TomlTable, scope: Scope, directory: Path
) -> tuple[Region, UserApproximation | None]:
    if "domain" in document:
        return read_domain(document.table("domain"), scope, directory), None
    table = document.table("approximation")
    file, field = table.require("file", as_file_name), table.get("field", as_label, None)
    rho = table.get("rho", lambda value: positive(exact_number(value, scope)), None)
    from positivity_cli.reading.meshes.nodal import read_approximation  # loads meshio and scipy

    with table.blame("file"), blame(file):
        return read_approximation(located(file, directory), field, rho)


def _unused(scope: Scope, choices: Choices) -> tuple[str, ...]:
    """A note for each parameter without effect. A sweep over such a one is a mistake."""
    unused = [name for name in scope if name not in scope.used]
    for name in unused:
        if name in choices.swept:
            raise InputError(f"sweep.{name}: nothing uses this name{suggestion(name, sorted(scope.used))}")
    return tuple(f"The parameter {name} is not used." for name in unused)
