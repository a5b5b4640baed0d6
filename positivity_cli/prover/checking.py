"""Hands a certificate to the checker, with the guesses that no certificate stores."""

import os
from collections.abc import Mapping

from positivity_cli.certificate import decoding, encoding, files
from positivity_cli.guess.guessers import guesser
from positivity_cli.proof.checker import verify
from positivity_cli.proof.claims import Certificate, Verdict
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.stages import Spread
from positivity_cli.prover.unrecorded import verify_with_orders


def check(certificate: Certificate | Mapping[str, object] | str | os.PathLike[str]) -> Verdict:
    """Takes a certificate, its JSON, or its file. Raises InputError for what is no certificate."""
    if isinstance(certificate, Mapping):
        certificate = decoding.from_json(dict(certificate), "certificate")
    elif isinstance(certificate, Certificate):
        certificate = _through_json(certificate)
    else:
        certificate = files.read(certificate)
    return check_decoded(certificate)


def _through_json(certificate: Certificate) -> Certificate:
    """What a file would hold: validated, and with nothing that the proof left in a cache."""
    stored = decoding.from_json(encoding.to_json(certificate, whole=True), "certificate")
    if stored.problem.f != certificate.problem.f:
        raise InputError("certificate: problem: f is not what its formula gives")
    return stored


def check_decoded(certificate: Certificate, spread: Spread = map) -> Verdict:
    """Needs a certificate fresh from the decoder, which has validated it. `check` takes any other."""
    return verify_with_orders(certificate, lambda complete: verify(complete, guesser, spread))
