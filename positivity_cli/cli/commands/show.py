"""`posverify show`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from positivity_cli.proof.errors import InputError
from positivity_cli.report.failures import ExitStatus
from positivity_cli.report.output import console_on, json_line, printable, remark, write

if TYPE_CHECKING:
    from positivity_cli.proof.claims import Certificate


class Format(StrEnum):
    TEXT = "text"
    LATEX = "latex"
    MARKDOWN = "markdown"


def show(
    path: Annotated[Path, Argument(metavar="CERTIFICATE", readable=False, help="A file from run --out.")],
    style: Annotated[Format, Option("--format", case_sensitive=False, help="How to print it.")] = Format.TEXT,
    at: Annotated[
        str | None,
        Option(metavar="VALUE", help="Of a continuation: the solutions at this value of its parameter."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> ExitStatus:
    """Print the table and the theorem of a certificate.

    This shows what the file claims. To prove the claims again, use check.

    \b
    Examples:
      posverify show certificates/allen_cahn.json
      posverify show certificates/allen_cahn.json --format latex > table.tex
      posverify show certificates/gelfand_diagram.json --at 3/2
    """
    if as_json and style is not Format.TEXT:
        raise InputError("give --json or --format, not both")
    from positivity_cli.certificate.files import read

    certificate = read(path)
    try:
        write(_as_json(certificate, at) if as_json else _in_words(certificate, style, at))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    remark(f"{path} is shown unchecked; `posverify check` proves its claims again.")
    return ExitStatus.PROVED


def _as_json(certificate: "Certificate", at: str | None) -> str:
    from positivity_cli.certificate.branches import section_json
    from positivity_cli.certificate.encoding import to_json
    from positivity_cli.report.section import section_at

    if at is None:
        return json_line(to_json(certificate, whole=False))
    return json_line(section_json(certificate, *section_at(certificate, at)))


def _in_words(certificate: "Certificate", style: Format, at: str | None) -> str:
    from positivity_cli.report import latex, markdown, terminal
    from positivity_cli.report.section import claims_at

    claims = None if at is None else claims_at(certificate, at)
    if style is Format.LATEX:
        return latex.render(certificate, claims)
    if style is Format.MARKDOWN:
        return markdown.render(certificate, lambda text: printable(text, sys.stdout), claims)
    console = console_on(sys.stdout)
    with console.capture() as table:
        terminal.print_certificate(console, certificate, stored=True, claims=claims)
    return table.get()
