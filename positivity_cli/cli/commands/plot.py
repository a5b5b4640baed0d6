"""`posverify plot`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from positivity_cli.report.failures import ExitStatus


def plot(
    certificates: Annotated[
        list[Path], Argument(metavar="CERTIFICATE", readable=False, help="Files written by run --out.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The picture: .png, .svg, .pdf or .vtu.")
    ],
    no_region: Annotated[
        bool, Option("--no-region", help="Do not mark D(m), the region where u is small.")
    ] = False,
    against: Annotated[
        str | None,
        Option(
            metavar="max|norm|X[,Y...]",
            help="The vertical axis of a diagram; at a point, mirror images part. Default: max, if enclosed.",
        ),
    ] = None,
    at: Annotated[
        str | None,
        Option(metavar="VALUE", help="Of a continuation: draw the solutions at this value of its parameter."),
    ] = None,
) -> ExitStatus:
    """Draw solutions, or the bifurcation diagram of a sweep or a continuation.

    \b
    Examples:
      posverify plot certificates/nagumo.json -o nagumo.pdf
      posverify plot sweep/*.json -o diagram.svg
      posverify plot certificates/allen_cahn.json -o for_paraview.vtu
    """
    from positivity_cli.certificate.files import read
    from positivity_cli.plot import files as pictures

    pictures.check_destination(output)
    pictures.write_picture([read(path) for path in certificates], output, not no_region, against, at)
    return ExitStatus.PROVED
