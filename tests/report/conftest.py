"""Certificates written by hand, so that each claim can be varied alone."""

import io
import re
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from flint import fmpq
from rich.console import Console

from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.hints import SineModes
from positivity_cli.proof.claims import (
    Bounds,
    Certificate,
    DomainFacts,
    Enclosures,
    Hints,
    Interval,
    Solution,
    Statements,
    Status,
)
from positivity_cli.proof.problem import Basis, Problem, UserApproximation
from positivity_cli.proof.wording.phrases import plain
from positivity_cli.proof.wording.theorem import afterword, theorem
from positivity_cli.reading.formula.nonlinearity import parse_f
from positivity_cli.report.terminal import print_certificate

SQUARE = Box((fmpq(1), fmpq(1)))
BOUNDS = {
    "inverse_norm": "1.27",
    "residual": "6.2e-11",
    "lipschitz": "5.13",
    "alpha": "7.88e-11",
    "beta": "6.52",
    "rho": "7.89e-11",
    "uniqueness_radius": "0.171",
    "support_volume": "0.0451",
    "support_eigenvalue": "402",
    "c1": "0",
    "c2": "0.751",
}


def interval(ends):
    return None if ends is None else Interval(*map(Decimal, ends))


@pytest.fixture
def solution():
    def build(
        status="positive",
        norm=("3.542601752", "3.5426017523"),
        energy=("-9.29421889871234567891", "-9.29421889871234567889"),
        morse_index=0,
        reason=None,
        **bounds,
    ):
        numbers = {name: Decimal(text) for name, text in (BOUNDS | bounds).items() if text is not None}
        return Solution(
            Status(status),
            morse_index,
            Bounds(m=fmpq(1, 16), **numbers),
            Enclosures(interval(norm), interval(energy)),
            reason,
            BoxFunction(SQUARE, (40, 40), (2, 2), Dyadic.of_floats(np.ones((20, 20)))),
            Hints(own=SineModes(300)),
        )

    return build


@pytest.fixture
def certificate():
    def build(*solutions, status=None, distinct=0, unique=False, rho=None, reason=None, notes=(), **changes):
        problem = Problem(
            SQUARE,
            parse_f("lambda*(u - u^3)", {"lambda": fmpq(100)}, SQUARE),
            Basis("legendre", fmpq(1, 10**10)),
            title="Allen–Cahn",
            parameters=(("lambda", fmpq(100)),),
            approximation=None if rho is None else UserApproximation("u", rho, "digest"),
        )
        return Certificate(
            replace(problem, **changes),
            Status(status) if status else solutions[-1].status,
            DomainFacts(interval(("1", "1")), interval(("19.739", "19.74")), True),
            solutions,
            Statements(distinct, unique),
            reason,
            notes,
        )

    return build


@pytest.fixture
def printed():
    def show(certificate, width=80, encoding="utf-8", printer=print_certificate, **options):
        stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding, newline="\n")
        printer(Console(file=stream, width=width, **{"force_terminal": False} | options), certificate)
        stream.flush()
        return stream.buffer.getvalue().decode(encoding)

    return show


@pytest.fixture
def stated():
    return lambda c: re.sub(r"\s+", " ", " ".join(map(plain, [*theorem(c), *afterword(c)])))
