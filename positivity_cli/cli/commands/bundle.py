"""`posverify bundle`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from positivity_cli.report.failures import ExitStatus
from positivity_cli.report.output import complain, remark, say
from positivity_cli.report.progress import showing_stages


def bundle(
    path: Annotated[Path, Argument(metavar="CERTIFICATE", readable=False, help="A file from run --out.")],
    folder: Annotated[
        Path,
        Option("--output", "-o", metavar="DIR", readable=False, help="The folder. It is made if need be."),
    ],
    no_check: Annotated[
        bool, Option("--no-check", help="Do not prove the claims of the certificate again first.")
    ] = False,
) -> ExitStatus:
    """Write the supplement to a paper, which verifies without posverify.

    It holds the certificate, a problem file, the theorem in LaTeX, the figure,
    the second checker with verify.py, the versions and a README. No file is
    ever overwritten.

    \b
    Example:
      posverify bundle certificates/allen_cahn.json -o supplement
    """
    from positivity_cli.certificate.files import read
    from positivity_cli.cli.supplement import contents, writing
    from positivity_cli.proof.claims import Status
    from positivity_cli.proof.wording.theorem import theorem
    from positivity_cli.prover.checking import check_decoded

    certificate = read(path)
    if not theorem(certificate):
        complain(f"{path}: it proves nothing, so no supplement is written")
        return ExitStatus.UNPROVED
    supplement = contents.gather(path, certificate)
    writing.refuse_to_overwrite(folder, supplement.files)
    if not no_check:
        with showing_stages(f"Checking {path.name}", map) as counting:
            verdict = check_decoded(certificate, spread=counting)
        if not verdict.ok:
            complain(f"{path}: REJECTED. The claim {verdict.failed_claim} fails: {verdict.reason}")
            return ExitStatus.UNPROVED
    writing.write_new(folder, supplement.files)
    say(f"Wrote {folder}. In it, `python verify.py` runs the second checker.")
    for note in supplement.notes:
        remark(note)
    if certificate.status is Status.INCONCLUSIVE:
        remark(f"{path} records an inconclusive result; the theorem holds only the part that is proved.")
        return ExitStatus.UNPROVED
    return ExitStatus.PROVED
