"""The inverse norm and the index against closed forms, exact counts and the reference values."""

from decimal import Decimal

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.errors import UnprovedError
from tests.choosing import morse_index, sine_forms
from tests.exact import box as exact
from tests.proof.balls.containment import is_near, span
from tests.proof.box.cases import make, measure
from tests.reference import SOLUTIONS

# The arguments of `make`, the exact maximum of f′(û), and the Morse index.
CASES = {
    "stable": (((1, 1), (2, 2), [[16]], [0, 25, 0, -6]), 25, 0),
    "mountain pass": (((1, 1), (2, 2), [[16]], [0, 0, 20]), 40, 1),
    "antisymmetric unstable mode": (((2, 1), (2, 2), [[16]], [0, 0, 0, 14]), 42, 2),
    "no symmetry": ((("3/2", 1), (1, 1), [[8, 3], [30, -9]], [0, -3, 20]), None, 1),
    "space": (((1, "5/4", 1), (2, 1, 2), [[[64]]], [0, 0, 28]), 56, 1),
}


def forms_of(function, f, count):
    return sine_forms(measure(function, f), count)


def index_at(forms, norm):
    try:
        return morse_index(forms, Decimal(norm))
    except UnprovedError:
        return None


def threshold(forms):
    """Two close norms, of which the first is refused and the second proved."""
    low, high = Decimal(1), Decimal(1025)
    assert index_at(forms, high) is not None
    for _ in range(26):
        middle = (low + high) / 2
        low, high = (middle, high) if index_at(forms, middle) is None else (low, middle)
    return low, high


@pytest.mark.parametrize(
    ("sides", "strides", "slope"),
    [
        ((1, 1), (2, 2), 10),
        ((1, 1), (2, 2), 45),
        ((1, 1), (2, 2), 52),
        ((1, 1), (1, 1), 85),
        ((3, 1), (1, 2), 22),
        ((1, 1, 1), (2, 2, 2), 65),
        (("1/100", "1/100"), (2, 1), 300_000),
    ],
)
def test_a_constant_slope_has_known_eigenvalues(sides, strides, slope):
    function, field, f = make(sides, strides, np.ones((1,) * len(sides), dtype=int), [0, slope])
    ratios = [
        slope / (exact.PI**2 * exact.mode_value(field.sides, m)) for m in exact.lowest_modes(field.sides, 30)
    ]
    true, forms = float(max(1 / abs(1 - ratio) for ratio in ratios)), forms_of(function, f, 20)
    assert index_at(forms, true * (1 + 1e-9)) == sum(ratio > 1 for ratio in ratios)
    assert index_at(forms, true * (1 - 1e-9)) is None


def test_an_unstable_mode_that_was_left_out_is_not_overlooked():
    function, _, f = make((1, 1), (2, 2), [[1]], [0, 52])
    assert [index_at(forms_of(function, f, count), 1000) for count in (1, 2, 3)] == [None, None, 3]
    with pytest.raises(UnprovedError, match="sΛ > max"):
        morse_index(forms_of(function, f, 2), Decimal(1000))


@pytest.mark.parametrize("name", CASES)
def test_the_verdict_turns_where_the_exact_counts_do(name):
    arguments, greatest, index = CASES[name]
    function, field, f = make(*arguments)
    *modes, left_out = exact.lowest_modes(field.sides, 13)
    forms, cutoff = forms_of(function, f, 12), exact.PI**2 * exact.mode_value(field.sides, left_out)
    assert is_near(forms.cutoff, cutoff, 1e-25)
    assert greatest is None or greatest <= forms.ceiling <= greatest * fmpq(11, 10)
    stiffness, gram, leak = field.sine_forms(f, modes)

    def counts(norm):
        s, t = 1 - 1 / rational(norm), 1 + 1 / rational(norm)
        below = exact.shortened(stiffness * s - gram - leak / (s * cutoff - forms.ceiling))
        return exact.positive_eigenvalues(gram - stiffness * t), 12 - exact.positive_eigenvalues(below)

    refused, proved = threshold(forms)
    assert counts(proved) == (index, index)
    assert morse_index(forms, proved) == index
    assert counts(refused) != (index, index)


@pytest.mark.parametrize("name", CASES)
def test_ritz_values_of_polynomials_stay_clear_of_one(name):
    arguments, _, index = CASES[name]
    function, field, f = make(*arguments)
    gap, size = 1 / rational(threshold(forms_of(function, f, 60))[1]), 8 if len(field.sides) == 2 else 4

    def counts(gap):
        return [field.ritz_count(f, level, size) for level in (1 - gap, 1 + gap)]

    assert counts(gap * fmpq(98, 100)) == [index, index]
    assert counts(gap * fmpq(110, 100)) != [index, index]


def test_the_ceiling_covers_negative_values_of_the_function():
    function, _, f = make((1, 1), (2, 2), [[-16]], [0, 0, -10])
    assert 20 <= forms_of(function, f, 4).ceiling <= 21


@pytest.mark.parametrize("count", [0, -1, 10**6])
def test_the_number_of_modes_is_limited(count):
    function, _, f = make((1, 1), (2, 2), [[1]], [0, 1])
    with pytest.raises(UnprovedError, match="limits"):
        forms_of(function, f, count)


def galerkin_solution(f, height, count=9):
    """Newton's method in floats on the unit square, from a multiple of the bubble."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    points, functions = (
        [rational(x) for x in ((nodes + 1) / 2).tolist()],
        [exact.basis(2 * n + 1) for n in range(count)],
    )
    basis, slopes = (
        np.array([[float(p(x)) for p in ps] for x in points])
        for ps in (functions, [p.derivative() for p in functions])
    )
    mass, bending = (table.T * weights / 2 @ table for table in (basis, slopes))
    stiffness, basis = np.kron(mass, bending) + np.kron(bending, mass), np.kron(basis, basis)
    tests, f, u = (
        basis.T * np.kron(weights, weights) / 4,
        np.polynomial.Polynomial(f),
        np.eye(count**2)[0] * 16 * height,
    )
    for _ in range(12):
        u -= np.linalg.solve(
            stiffness - tests * f.deriv()(basis @ u) @ basis, stiffness @ u - tests @ f(basis @ u)
        )
    return np.rint(u * 2**40).astype(np.int64).reshape(count, count)


@pytest.mark.parametrize(
    ("name", "f", "height"), [("lane_emden_2", [0, 0, 1], 29), ("allen_cahn", [0, 100, 0, -100], 1.3)]
)
def test_the_reference_values(name, f, height):
    (row,) = SOLUTIONS[name]
    function, _, f = make((1, 1), (2, 2), galerkin_solution(f, height), f, -40)
    measured = measure(function, f)
    forms = sine_forms(measured, 200)
    assert is_near(measured.integrals.dirichlet.sqrt(), rational(Decimal(row.norm)), 1e-7)
    assert is_near(measured.integrals.energy(f), rational(Decimal(row.energy)), 1e-7)
    assert span(measured.residual(None))[1] < fmpq(1, 1000)
    assert index_at(forms, Decimal(row.inverse_norm) * Decimal("0.9999")) is None
    assert index_at(forms, Decimal(row.inverse_norm) * Decimal("1.02")) == row.index


@pytest.mark.parametrize(
    ("sides", "strides", "slope"),
    [((1, 1), (2, 2), 52), ((3, 1), (2, 1), 45), ((1, 1, 2), (2, 1, 2), 80), ((2,), (2,), 11)],
)
def test_among_symmetric_functions_only_their_modes_count(sides, strides, slope):
    function, field, f = make(sides, strides, np.ones((1,) * len(sides), dtype=int), [0, slope])
    odd = [
        m
        for m in exact.lowest_modes(field.sides, 90)
        if all(k % 2 or s == 1 for k, s in zip(m, strides, strict=True))
    ]
    values = [exact.PI**2 * exact.mode_value(field.sides, m) for m in odd]
    true, forms = (
        float(max(1 / abs(1 - slope / v) for v in values)),
        sine_forms(measure(function, f), 12, True),
    )
    assert is_near(forms.cutoff, values[12], 1e-25)
    assert index_at(forms, true * (1 + 1e-9)) == sum(slope > v for v in values)
    assert index_at(forms, true * (1 - 1e-9)) is None
