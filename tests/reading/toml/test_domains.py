"""Intervals and balls in a problem file and in a certificate."""

import re

import pytest
from flint import arb, fmpq

from positivity_cli.certificate.fields import Field
from positivity_cli.certificate.geometry import read_function, write_function
from positivity_cli.certificate.problem import from_json, to_json
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.reading.toml.loading import loads
from tests.proof.radial.cases import wavy

SQUARE, CUBE, DISC = 'shape="box", sides=[1, 1]', 'shape="box", sides=[1, 1, 1]', 'shape="disc"'


def read(domain, f="u^2", basis=""):
    return loads(f'domain = {{{domain}}}\nnonlinearity = {{f = "{f}"}}\nbasis = {{{basis}}}')


@pytest.mark.parametrize(
    ("written", "domain"),
    [
        ('shape="interval"', Box((fmpq(1),))),
        ('shape="interval", length="1/3"', Box((fmpq(1, 3),))),
        ('shape="box", sides=[2]', Box((fmpq(2),))),
        (DISC, BallDomain(2, fmpq(1))),
        ('shape="Disk", radius=0.1, dimension=2', BallDomain(2, fmpq(1, 10))),
        ('shape="ball", dimension=5, radius=3', BallDomain(5, fmpq(3))),
    ],
)
def test_a_domain_is_read_and_stored(written, domain):
    problem = read(written, basis="size = 7")
    assert (problem.domain, problem.basis.size) == (domain, (7,))
    assert from_json(to_json(problem), "stored") == problem


def test_a_ball_bounds_its_volume_and_does_not_print_it():
    ball = BallDomain(3, fmpq(3))
    assert 0 < ball.volume - 36 * arb.pi() + 1e-12 < 2e-12
    assert ball.in_words("= 113") == "the ball $|x| < 3$ in 3 dimensions"


@pytest.mark.parametrize(
    ("domain", "basis", "message"),
    [
        ('shape="ellipse", inner=1', "", 'domain.shape: unknown value "ellipse"'),
        ('shape="ball"', "", "domain.dimension: this key is missing"),
        ('shape="ball", dimension=1', "", 'write shape = "interval"'),
        ('shape="ball", dimension=6', "", "from 2 to 5, not 6"),
        ('shape="disc", dimension=3', "", "a disc has two dimensions"),
        ('shape="disc", radius=0', "", "domain.radius: must be positive"),
        ('shape="disc", radius="-pi"', "", "domain.radius: must be positive"),
        ('shape="interval", radius=1', "", "domain.radius: this key does not go"),
        ('shape="box", sides=[]', "", "domain.sides: the list is empty"),
        ('shape="disc", radius="pi"', "", 'write radius = 1 and f = "pi^2*(…)", where … is your f with pi*r'),
        ('shape="interval", length="pi/2"', "", 'write length = 1 and f = "(pi/2)^2*(…)"'),
        ('shape="box", sides=["pi", "3*pi/2"]', "", 'write sides = [1, "3/2"] and f = "pi^2*(…)"'),
        ('shape="box", sides=[1, "pi"]', "", "write sides = [0.318309886184, 1]"),
        ('shape="box", sides=[1, "pi"]', "", "The ratios of these sides are rounded"),
        (DISC, 'kind = "triangles"', 'use "radial"'),
        (DISC, "degree = 3", "basis.degree: this key does not go"),
        (DISC, "size = [3, 3]", "basis.size: expected one number"),
        (DISC, "size = 601", "from 1 to 600"),
        (SQUARE, 'kind = "radial"', 'needs shape = "ball"'),
    ],
)
def test_a_refusal(domain, basis, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(domain, basis=basis)


@pytest.mark.parametrize("change", [{"dimension": 6}, {"radius": "-1"}, {"radius": "1e31"}, {"sides": ["1"]}])
def test_a_stored_ball_passes_the_tests_of_a_file(change):
    data = to_json(read(DISC))
    data["domain"] |= change
    with pytest.raises(InputError, match=f"domain.{next(iter(change))}"):
        from_json(data, "stored")


def test_a_radial_function_is_stored():
    problem = read(DISC)
    data = write_function(wavy(problem.domain))
    assert write_function(read_function(Field(data, "stored"), problem)) == data
    for change in {"size": 5}, {"size": 0}, {"kind": "triangles"}, {"kind": "other"}, {"degree": 1}:
        with pytest.raises(InputError, match="stored"):
            read_function(Field(data | change, "stored"), problem)
    with pytest.raises(InputError, match="no kind of function"):
        read_function(Field(data, "stored"), read(SQUARE))


@pytest.mark.parametrize(
    ("domain", "digits"),
    [
        ('shape="interval"', [10, 10, 10, 6]),
        ('shape="ball", dimension=3', [10, 10, 10, 6]),
        (SQUARE, [10, 10, 7, 5]),
        ('shape="l-shape"', [6, 6, 6, 4]),
        (CUBE, [6, 5, 5, 5]),
    ],
)
def test_the_default_tolerances(domain, digits):
    found = [read(domain, f).basis.tolerance for f in ("u^2", "sinh(u)", "1 + u^2", "u^1.5")]
    assert found == [fmpq(1, 10**n) for n in digits]
