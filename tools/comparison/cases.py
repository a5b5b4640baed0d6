"""Seeded random problems. Nothing of the package is used: Python itself evaluates the formula."""

import math
import random
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

POINT = 0.3  # on the first axis; off the centre, so that the value there tells mirror images apart
_NAMES = {name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh", "abs", "pi")}
_FIRST_EIGENVALUE = {1: 9.87, 2: 5.78, 3: 9.87, 4: 14.68}  # of the unit interval and the unit balls

# Each term is ≥ 0 at u = 0. In those that end, f has a pole at u = c, or is undefined beyond it.
_SMOOTH = ("u", "u^2", "u^3", "u^5", "u^1.5", "u*abs(u)", "sqrt(u^3)", "u/(1 + u)", "u^2/(1 + u^2)", "sin(u)")
_SMOOTH += ("log(1 + u)", "tanh(u)", "u*exp(-u)", "u*(c - u)", "u*(c - u)^3", "u/(2 + sin(u))", "u*cos(u)")
_FORCED = ("1", "exp(u)", "exp(-u)", "1/(1 + u)", "sqrt(1 + u)", "exp(u/(1 + u/5))", "(c - u)^3", "1 + u^2")
_ENDING = ("u/(c - u)", "u/(c - u)^2", "u/(c - u)^3", "u*sqrt(c - u)", "u*(c - u)^1.5", "u*log(1 + c - u)")
_FORCED_ENDING = ("1/(c - u)^2", "1/(c - u)", "sqrt(c - u)")
# These are not analytic at u = c, but go on beyond it. A claim that overlooks that is false.
_CUTS = ("u*((c - u)^2)^(pi/4)", "u*((c - u)^2)^(pi/4)*(2 + sin(u))^(pi/4)", "u*((c - u)^2)^pi/(2 + sin(u))")
_CUTS += ("u*((c - u)^2)^(3/4)", "u*((c - u)^4)^(1/3)", "u^2*((c - u)^2)^(pi/2)")
_WEIGHTS = ("(1 + x)", "exp(-x)", "(2 + cos(5*x))", "x^2", "(x - 1/2)^2", "(1 - x^3)")


@dataclass(frozen=True)
class Case:
    dimension: int  # 1 for the interval (0, 1), and else that of the unit ball
    formula: str
    end: float = math.inf  # f is defined and continuous for 0 ≤ u < end, and not up to it

    @cached_property
    def _code(self):
        return compile(self.formula.replace("^", "**"), "f", "eval")

    @property
    def has_x(self) -> bool:
        return "x" in self._code.co_names

    def f(self, x, u):
        """f(x, 0) below 0, so that a path which has crossed 0 stays negative; NaN from the end on."""
        u = np.where(u < self.end, np.maximum(u, 0.0), np.nan)
        with np.errstate(all="ignore"):
            return eval(self._code, _NAMES, {"u": u, "x": x, "r": x}) + 0 * u

    def file(self, extra: str = "") -> str:
        shape = '"interval"' if self.dimension == 1 else f'"ball"\ndimension = {self.dimension}'
        point = [POINT] + [0] * (self.dimension - 1)
        return (
            f'[domain]\nshape = {shape}\n[nonlinearity]\nf = "{self.formula}"\n'
            f"[basis]\ntolerance = 1e-6\n[solution]\npoints = [{point}]\n{extra}"
        )


def random_case(seed: int) -> Case:
    """One to three terms, with coefficients on both sides of λ₁, so that all kinds of claims occur."""
    generator = random.Random(seed)
    dimension = generator.choice([1, 1, 1, 2, 3, 4])
    formula, end = "", math.inf
    for number in range(generator.choice([1, 2, 2, 3])):
        kinds = [_SMOOTH, _FORCED, _ENDING, _FORCED_ENDING, _CUTS]
        (kind,) = generator.choices(kinds, [10, 3, 2, 1, 4])
        template, c = generator.choice(kind), generator.choice([0.5, 1, 1, 2, 3])
        if kind in (_ENDING, _FORCED_ENDING):
            end = min(end, c + 1 if "log" in template else c)
        is_forced = kind in (_FORCED, _FORCED_ENDING)
        scale = generator.choice([0.02, 0.1, 0.3] if is_forced else [0.02, 0.1, 0.5, 0.9, 1.2, 3])
        factors = [f"{scale * _FIRST_EIGENVALUE[dimension]:.2g}", f"({_with(template, 'c', c)})"]
        if generator.random() < 0.2:
            factors.append(_with(generator.choice(_WEIGHTS), "x", "x" if dimension == 1 else "r"))
        is_negative = number > 0 and not is_forced and generator.random() < 0.5
        formula += (" - " if is_negative else " + " if number else "") + "*".join(factors)
    return Case(dimension, formula, end)


def harvested_case(seed: int) -> Case:
    """With f(x, 0) < 0, and so much harvest that some solutions are positive and others dip below 0."""
    generator = random.Random(seed)
    dimension = generator.choice([1, 1, 2, 3])
    growth = _FIRST_EIGENVALUE[dimension] * generator.choice([1.3, 2, 3.5, 5])
    gain = generator.choice(["u - u^2", "u - u^3", "sin(u)", "u/(1 + u)", "u^2", "exp(u) - 1 - u"])
    weight = _with(generator.choice(("1", "1", *_WEIGHTS[:3])), "x", "x" if dimension == 1 else "r")
    harvest = generator.choice([0.01, 0.1, 0.5, 2])
    return Case(dimension, f"{growth:.3g}*({gain}) - {harvest}*{weight}")


def _with(template: str, name: str, value: object) -> str:
    return re.sub(rf"\b{name}\b", str(value), template)
