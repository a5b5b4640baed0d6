from math import prod
from random import Random

import pytest
from flint import fmpq, fmpq_poly

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.claims import ALL_BOUNDED, Scope
from positivity_cli.proof.equation import Condition, Equation
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.source.pencil import affine_parts
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.theory import signs
from positivity_cli.proof.theory.convexity import convexity_interval
from positivity_cli.reading.formula.analytic import widest_scope
from positivity_cli.reading.formula.nonlinearity import parse_f

T = fmpq_poly([0, 1])
LOWER, UPPER = fmpq(19), fmpq(20)
SQUARE, CUBE, DISC = Box((fmpq(1),) * 2), Box((fmpq(1),) * 3), BallDomain(2, fmpq(1))


def read(f, domain=SQUARE):
    return parse_f(f, {"a": fmpq(1)}, domain) if isinstance(f, str) else Nonlinearity.from_polynomial(f)


def equation(f, domain=SQUARE):
    return Equation(domain, read(f, domain))


def excludes_positive_solutions(f, lower, upper):
    return signs.excludes_positive_solutions(equation(f), widest_scope(equation(f)), lower, upper)


def has_at_most_one_positive_solution(f):
    return signs.has_at_most_one_positive_solution(equation(f), widest_scope(equation(f)))


@pytest.mark.parametrize(
    ("f", "excluded"),
    [
        (19 * T - T**3, True),
        (20 * T + T**3, True),
        (-(T**2), True),
        (1 - T**3, False),  # it has a positive solution
        (T**3, False),
        (fmpq(39, 2) * T - T**3, False),
        (fmpq(39, 2) * T + T**3, False),
        (19 * T, False),
        (20 * T, False),
        (19 * T - T * (T - 1) ** 2, True),  # no solution is constant
        (19 * T - T * ((T - 1) ** 2 + fmpq(1, 10**40)), True),
        (19 * T - T * ((T - 1) ** 2 - fmpq(1, 10**40)), False),
        (100 - fmpq(1, 10**40) + T**2, False),
        (101 + T**2, True),
        ("7.358*exp(u)", True),  # 20/e = 7.3576
        ("7.357*exp(u)", False),
        ("2.963/(1 - u)^2", True),  # 20·4/27 = 2.96296
        ("2.962/(1 - u)^2", False),
        ("5/(1 - u)", True),
        ("4.99/(1 - u)", False),
        ("30/(2 - u^2)", True),
        ("19u/(1 + u)", True),
        ("19.1u/(1 + u)", False),
        ("20u + u^1.5", True),
        ("20u + u^1.5 - u^(4/3)", False),
        ("19u - u^2.5", True),
        ("u^1.5", False),
        ("19sin(u)", True),
        ("19.1sin(u)", False),
        ("19tanh(u)", True),
        ("19log(1 + u)", True),
        ("20sinh(u)", True),
        ("19.9sinh(u)", False),
        ("20(exp(u) - 1)", True),
        ("19u*exp(-u)", True),
        ("19u*exp(u)", False),
        ("19u*(sin(u)^2 + cos(u)^2)", False),
        ("20u + u*(sin(u)^2 + cos(u)^2 - 1)", False),
        ("20u + 30sin(u)^3", False),
        ("6pi*u - u^3", True),
        ("7pi*u - u^3", False),
        ("20u + x*u^3", True),
        ("20u + (x - 1/100)*u^3", False),
        ("(17 + x)*u - u^3", True),
        ("(18.5 + x)*u - u^3", False),
        ("(7.4 + x)*exp(u)", True),
        ("(7.3 + x)*exp(u)", False),
        ("20u + (u - x)^2", False),
        ("100exp(u/(1 + u/5))", False),
    ],
    ids=str,
)
def test_no_positive_solution(f, excluded):
    assert excludes_positive_solutions(f, LOWER, UPPER) is excluded


@pytest.mark.parametrize(
    ("f", "unique"),
    [
        (100 * (T - T**3), True),
        (1 - T**3, True),
        (T - T**2, True),
        (T * (1 - T) ** 3, True),  # f(t)/t is flat at 1, and still strictly decreases
        (T**3, False),
        (5 * T, False),
        (fmpq_poly([]), False),
        (1 + T**2, False),
        (-1 + 50 * T - T**3, False),
        (10 * (T + 5 * T**2 - T**3), False),
        (400 * T * (1 - T) * (T - fmpq(1, 4)), False),
        ("30u/(1 + u)", True),
        ("30u^2/(1 + u^2)", False),
        ("30(u - u^1.5)", True),
        ("30u + u^1.5 - u^2", False),
        ("exp(-u)", True),
        ("exp(u)", False),
        ("1/(1 - u)^2", False),
        ("1/(1 + u)^2", True),
        ("30log(1 + u)", True),
        ("30tanh(u)", True),
        ("30sin(u)", False),
        ("exp(u/(1 + u/4))", True),
        ("exp(u/(1 + u/4.01))", False),
        ("sqrt(1 + u)", True),
        ("(1 + u)^1.5", False),
        ("x - u^3", True),
        ("(50 + x)*u - x*y*u^2", True),
        ("50u - (x - 1/100)*u^2", False),
        ("50x*u", False),
        ("pi*u", False),
    ],
    ids=str,
)
def test_at_most_one_positive_solution(f, unique):
    assert has_at_most_one_positive_solution(f) is unique


def test_polynomials_with_known_roots():
    random = Random(0)
    for _ in range(150):
        roots = {fmpq(random.randint(-9, 4), 3): random.randint(1, 3) for _ in range(random.randint(0, 3))}
        sign = random.choice([1, -1])
        g = sign * ((T - random.randint(-2, 2)) ** 2 + 1) * prod((T - r) ** n for r, n in roots.items())
        assert excludes_positive_solutions(LOWER * T + g, LOWER, LOWER) == all(
            r <= 0 or n % 2 == 0 for r, n in roots.items()
        )
        decreasing = sign > 0 and all(r <= 0 or n % 2 == 0 for r, n in roots.items())
        assert has_at_most_one_positive_solution(-T * g.integral()) == decreasing


@pytest.mark.parametrize(
    ("f", "end"),
    [
        ("u^3", None),
        ("exp(u/(1 + u/5))", None),
        ("log(1 + x*u)/(1 + exp(u))", None),
        ("u/(2 + sin(u))", None),
        ("1 + u^2 + 0*((1 - u)^2)^pi", None),
        ("1/((1 - u)^2*(3 - u))", "1"),
        ("(1 - 2u)/(1 - 2u)", "1/2"),
        ("((1 - u)^2)^pi/((1 - u)^2)^pi", "1"),
        ("1 + 0*((1 - u)^2)^(-pi)", "1"),
        ("1 + 0*(1 - u)^pi", "1"),
        ("sqrt(4 - u^2)", "2"),
        ("1/(2 - u^2)", "1414213/1000000"),
        ("1/((2 - u^2)*(3 - u))", "1414213/1000000"),
        ("u^3*(2 - u^2)/(2 - u^2)", "1414213/1000000"),
        ("tan(u)", "157/100"),  # π/2 = 1.5708
        ("1/(2 - exp(u))", "6931/10000"),  # log 2 = 0.69315
        ("1/(1 - x*u)", "9999/10000"),
        ("1/(1 + sin(u))", "4712/1000"),  # 3π/2 = 4.7124
    ],
)
def test_the_scope_ends_at_the_first_pole_or_cut_even_if_that_cancels(f, end):
    assert widest_scope(equation(f)) == Scope(end and fmpq(end))
    assert signs.is_analytic_in(equation(f), Scope(end and fmpq(end)))
    if end:
        for wider in ALL_BOUNDED, Scope(fmpq(end) * 1001 / 1000):
            assert not signs.is_analytic_in(equation(f), wider)


@pytest.mark.parametrize("end", [None, 2, 0, -1])
def test_nothing_is_proved_beyond_a_pole_or_in_an_empty_scope(end):
    scope = Scope(None if end is None else fmpq(end))
    assert not signs.excludes_positive_solutions(equation("5/(1 - u)"), scope, LOWER, UPPER)
    assert signs.has_at_most_one_positive_solution(equation("sqrt(1 - u)"), Scope(fmpq(1)))
    assert not signs.has_at_most_one_positive_solution(equation("sqrt(1 - u)"), scope)


def test_both_statements_need_zero_data():
    other = Equation(SQUARE, read("u - u^3"), (Condition("x_min", None, fmpq(1)),))
    assert not signs.excludes_positive_solutions(other, ALL_BOUNDED, LOWER, UPPER)
    assert not signs.has_at_most_one_positive_solution(other, ALL_BOUNDED)


@pytest.mark.parametrize(
    "f", ["1/(1 - u) + u^1.00000000000000000000001", "1/(3 - (1e-9 + u)^100 + (u/7.123456789 + 1e-8)^99)"]
)
def test_what_is_too_long_to_decide_is_left_undecided(f):
    assert not has_at_most_one_positive_solution(f)


@pytest.mark.parametrize(
    ("f", "values"),
    [
        ("a*exp(u)", Scope(None)),
        ("a*r^2*exp(u)", Scope(None)),
        ("a/(1 - u)^2", Scope(1)),
        ("a*(1 + u)^1.5", Scope(None)),
        ("a*cosh(u) + u^3", Scope(None)),
        ("a*(1 - u + u^2)", Scope(None)),
        ("a*(1 + u^2) - u^2", Scope(None)),
        ("a*(1 + u^2) - 1.01u^2", None),
        ("a*(1 - u^2) + 1.99u^2", None),
        ("a*(2 - 1/(1 + u)) + 2/(1 + u)", Scope(None)),
        ("a*(2 - 1/(1 + u)) + 1.99/(1 + u)", None),
        ("a*(1 - 3u + u^2)", None),
        ("a*(r - 1/2)*exp(u) + 9exp(u)", None),
        ("a*exp(u/(1 + u/5))", None),
        ("a*u + u^3", None),
        ("exp(u) - a/2", None),
        ("a/(2 - exp(u))", None),
    ],
)
def test_convexity(f, values):
    assert convexity_interval(*affine_parts(read(f, DISC), "a"), fmpq(1), fmpq(2), DISC) == values


def test_convexity_ends_before_an_irrational_pole():
    (end,) = convexity_interval(*affine_parts(read("a/(2 - u^2)"), "a"), fmpq(1), fmpq(2), SQUARE)
    assert 2 - fmpq(1, 10**5) < end**2 < 2
