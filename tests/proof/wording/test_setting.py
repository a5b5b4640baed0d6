import pytest
from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.source.powers import Nonlinearity, Term
from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.proof.wording.formula import formula
from positivity_cli.proof.wording.phrases import plain
from positivity_cli.proof.wording.theorem import setting


def polygon(*rings, denominator=1):
    return Polygon(tuple(tuple((fmpq(x, denominator), fmpq(y, denominator)) for x, y in r) for r in rings))


@pytest.mark.parametrize(
    ("terms", "text"),
    [
        ([(1, 100, -100), (3, -100, 100)], "100u − 100u³"),
        ([(0, 5, 5), (2, -1, -1)], "5 − u²"),
        ([(2, -1, 1)], "−u|u|"),
        ([(3, 1, 1)], "|u|³"),
        ([(1, 2, 0)], "u + |u|"),
        ([(fmpq(5, 2), 1, -1)], "u|u|^1.5"),
        ([(fmpq(4, 3), fmpq(1, 3), fmpq(1, 3))], "(1/3)|u|^(4/3)"),
        ([(12, fmpq(1, 10**9), fmpq(1, 10**9))], "(1e-9)u¹²"),
    ],
)
def test_formula(terms, text):
    assert formula(Nonlinearity(tuple(Term(*map(fmpq, term)) for term in terms))) == text


L_SHAPE = [(0, 1), (0, 0), (2, 0), (2, 2), (1, 2), (1, 1)]


@pytest.mark.parametrize(
    ("domain", "text"),
    [
        (Box((fmpq(1), fmpq(1))), "the square (0, 1)²"),
        (Box((fmpq(1), fmpq(1, 3), fmpq(5, 2))), "the box (0, 1) × (0, 1/3) × (0, 2.5)"),
        (polygon(L_SHAPE, denominator=2), "the L-shape (0, 1)² ∖ ([0, ½] × [½, 1])"),
        (polygon(L_SHAPE), "vertices (0, 1), (0, 0), (2, 0), (2, 2), (1, 2), (1, 1), and let"),
        (
            polygon([(0, 0), (9, 0), (0, 9)], [(1, 1), (1, 2), (2, 1)]),
            "(0, 9), without the closed polygon with vertices (1, 1), (1, 2), (2, 1)",
        ),
        (
            polygon([(0, 0), (1, 0), (0, 1)], [(5, 0), (7, 0), (5, 1)]),
            "given in the certificate (6 sides, 2 outlines, area |Ω| = 1.5)",
        ),
    ],
)
def test_domain(certificate, solution, domain, text):
    assert text in plain(setting(certificate(solution(), domain=domain)))


def test_labels_are_not_believed(certificate, solution):
    text = plain(setting(certificate(solution(), shape="l-shape", formula="u^7")))
    assert "the square (0, 1)², and let f(u) = 100u − 100u³ = lambda·(u − u³) with lambda = 100" in text
