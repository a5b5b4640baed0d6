"""Small functions on boxes, each for the package and for the exact oracle."""

from functools import cache
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly

from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.source.polynomial import Polynomial
from tests.choosing import measured_box
from tests.exact.box import Field


class Case(NamedTuple):
    function: BoxFunction
    field: Field
    f: fmpq_poly


def measure(function, f, accuracy=None):
    return measured_box(function, Polynomial.of(f), accuracy)


def make(sides, strides, integers, f, exponent=0):
    sides, integers = tuple(map(fmpq, sides)), np.array(integers).astype(object)
    sizes = tuple(1 + (n - 1) * stride for n, stride in zip(integers.shape, strides, strict=True))
    terms = {
        tuple(1 + i * stride for i, stride in zip(index, strides, strict=True)): a * fmpq(2) ** exponent
        for index, a in np.ndenumerate(integers)
    }
    function = BoxFunction(Box(sides), sizes, strides, Dyadic(integers, exponent))
    return Case(function, Field(sides, terms), fmpq_poly(f))


# sides, strides, the shape of the coefficients, f, and the binary exponent of the coefficients
SETTINGS = {
    "line": (("5/3",), (1,), (4,), [1, 2, -3], -2),
    "line, symmetric": (("1/2",), (2,), (3,), [0, 1, 0, 4], -2),
    "plane": (("3/2", "5/7"), (1, 1), (3, 2), [1, fmpq(-7, 3), 5, -2], 0),
    "plane, symmetric": ((1, 1), (2, 2), (2, 2), [0, 30, 0, -30], 0),
    "plane, half symmetric": (("1/3", 2), (2, 1), (2, 3), [2, 0, 9], 1),
    "plane, linear f": ((2, 1), (1, 2), (2, 1), [1, 3], 0),
    "plane, quintic": ((1, "4/3"), (1, 2), (2, 1), [0, 0, 0, 0, 0, 1], 0),
    "space": (("3/2", "5/7", 1), (1, 1, 1), (2, 1, 2), [1, -2, 7], 3),
    "space, symmetric": ((1, 1, 1), (2, 2, 2), (2, 1, 1), [0, 5, 0, -4], 2),
    "space, half symmetric": ((2, 1, "2/5"), (1, 2, 2), (2, 2, 1), [0, 1, -3], 3),
    "four dimensions": ((1, 2, 1, "1/2"), (2, 1, 2, 2), (1, 2, 1, 1), [0, 1, 1], 5),
}


@cache
def case(name):
    sides, strides, shape, f, exponent = SETTINGS[name]
    rng = np.random.default_rng(len(name))
    return make(sides, strides, rng.integers(10, 40, shape) * rng.choice([-1, 1], shape), f, exponent)
