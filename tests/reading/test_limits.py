"""The manual's table of limits is the code's: what it allows is read, and one step more is refused."""

from pathlib import Path

import pytest

from positivity_cli.proof import limits
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.toml.loading import loads

PAGE = (Path(__file__).parents[2] / "docs" / "problem-file.md").read_text(encoding="utf-8")
TABLE = PAGE.partition("## Limits\n")[2].partition("\n## ")[0]


def problem(more="", f="u^3", domain='shape = "box", sides = [1, 1]'):
    return f'domain = {{{domain}}}\nnonlinearity.f = "{f}"\n{more}'


EDGES = {
    "powers up to 15": (15, lambda n: problem(f=f"u^{n}")),
    "coefficients from 10⁻³⁰ to 10³⁰": (30, lambda n: problem(f=f"1e{n}*u")),
    "exponents up to 1000": (1000, lambda n: problem(f=f"u^{n}*exp(u)")),
    "`rho` | 10⁻³⁰ to 10³⁰": (30, lambda n: problem(domain=f'shape = "disc", radius = 1e-{n}')),
    "side of a box | 1000": (1000, lambda n: problem(domain=f'shape = "box", sides = [1, {n}]')),
    "denominator | 1000": (1000, lambda n: problem(f"parameters.a = {'7' * n}")),
    "50,000 characters": (50_000, lambda n: problem(f="u+" + " " * (n - 3) + "1")),
    "1000 numbers, names and signs": (
        1000,
        lambda n: problem(f="+" * (1 - n % 2) + "u+" * ((n - 1) // 2) + "u"),
    ),
    "nested 40 deep": (40, lambda n: problem(f="(" * n + "u" + ")" * n)),
    "400 on an axis": (400, lambda n: problem(f"basis.size = {n}")),
    "600 on a ball": (600, lambda n: problem(f"basis.size = {n}", domain='shape = "disc"')),
    "4, 80, 160 and 320": (
        142,
        lambda n: problem(f"basis.size = {n}", domain='shape = "box", sides = [1, 1, 1]'),
    ),
    "`degree` | 14": (14, lambda n: problem(f"basis.degree = {n}")),
    "max(degree, 3)²/2 ≤ 600,000": (182, lambda n: problem(f'basis = {{degree = 1, mesh_size = "1/{n}"}}')),
    "from 10⁻²⁰⁰": (200, lambda n: problem(f"basis.tolerance = 1e-{n}")),
    "from 2 to 100": (100, lambda n: problem(f"positivity.q = {n}")),
    "100 points": (100, lambda n: problem(f"solution.points = {[[0, k / 1000] for k in range(n)]}")),
    "32 formulas": (32, lambda n: problem(f"solution.guess = {[f'{k}+x' for k in range(n)]}")),
    "100 parameters": (100, lambda n: problem("".join(f"parameters.a{k} = 1\n" for k in range(n)))),
    "title of 500": (500, lambda n: problem(f'title = "{"a" * n}"')),
}


@pytest.mark.parametrize("words", EDGES)
def test_each_edge(words):
    last, text = EDGES[words]
    assert words in TABLE
    loads(text(last))
    with pytest.raises(InputError):
        loads(text(last + 1))


def test_the_limits_that_are_too_large_to_try():
    phrases = [
        f"{limits.MAX_TERMS} different powers",
        f"included | {limits.MAX_VERTICES}",
        f"{limits.MAX_MESH_BYTES // 10**6} MB for each file",
        f"{limits.MAX_CELLS:,} cells, {limits.MAX_BOUNDARY_EDGES:,} boundary edges",
        f"{limits.MAX_NEAR_PAIRS // 10**6} million pairs",
        f"Problem file | {limits.MAX_FILE_BYTES // 10**6} MB",
        f"{limits.MAX_SWEEP:,} problems",
        f"{limits.MAX_CERTIFICATE_BYTES >> 20} MiB",
        f"{limits.MAX_BRANCHES} branches of {limits.MAX_PIECES} pieces",
    ]
    assert [words for words in phrases if words not in TABLE] == []
