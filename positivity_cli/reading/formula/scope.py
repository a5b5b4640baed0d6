"""What the names in a formula mean."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from flint import fmpq

from positivity_cli.proof.domain import Domain
from positivity_cli.proof.source.tree import AXES, FUNCTIONS, Tree, coordinate_names
from positivity_cli.reading.formula.names import RESERVED, find_name
from positivity_cli.reading.formula.spellings import ONLY_F
from positivity_cli.reading.formula.tokens import DERIVATIVES
from positivity_cli.reading.messages import shown, suggestion

_CONSTANTS = ("pi", "e")
_DERIVATIVE = re.compile(r"u_?([xyzrt]{1,4}|x[1-5])|du|d[xyzr]|grad.*|nabla.*|div|laplac.*|delta_?u")
_OTHER_FUNCTION = re.compile(r"a(rc?)?(sin|cos|tan)h?|erfc?|pow|floor|ceil|heaviside|step")
_INSTEAD = {
    "log2": "log(…)/log(2)",
    "log10": "log(…)/log(10)",
    "log1p": "log(1 + …)",
    "expm1": "exp(…) - 1",
    "cbrt": "(…)^(1/3)",
    "fabs": "abs(…)",
    "square": "(…)^2",
    "sec": "1/cos(…)",
    "csc": "1/sin(…)",
    "cot": "cos(…)/sin(…)",
    "sech": "1/cosh(…)",
    "csch": "1/sinh(…)",
    "coth": "cosh(…)/sinh(…)",
}


@dataclass(frozen=True)
class Scope:
    """A parameter wins over a coordinate or a constant of the same name."""

    parameters: Mapping[str, fmpq]
    domain: Domain | None = None
    any_capitals: bool = False  # whether it also wins over one that differs from it in capitals

    @property
    def is_ball(self) -> bool:
        return self.domain is not None and len(self.domain.extent) < self.domain.dimension

    @property
    def coordinates(self) -> list[str]:
        if self.domain is None or self.is_ball:
            return ["r"] if self.is_ball else []
        return [name for name, axis in AXES.items() if axis < self.domain.dimension and name != "r"]

    def leaf(self, word: str) -> Tree:
        """Raises ValueError for an unknown name."""
        own, fixed = [*self.parameters, "u"], [*self.coordinates, *_CONSTANTS]
        is_fixed = word in fixed and not self.any_capitals
        name = word if is_fixed else find_name(word, own) or find_name(word, fixed)
        if name is None and re.fullmatch("x_[1-5]", word):
            return self.leaf(word.replace("_", ""))
        if name is None:
            raise ValueError(self._unknown(word, own + fixed))
        if name in self.parameters:
            return Tree("parameter", name, value=self.parameters[name])
        return Tree("u") if name == "u" else Tree("constant" if name in _CONSTANTS else "coordinate", name)

    def _unknown(self, word: str, names: list[str]) -> str:
        lower = word.lower()
        if lower in _INSTEAD:
            return f"{word} is not among the functions; write {_INSTEAD[lower]}"
        if lower in RESERVED or _OTHER_FUNCTION.fullmatch(lower):
            return f"{word} is not among the functions, which are {', '.join(FUNCTIONS)}"
        if lower in ("nan", "inf", "infinity"):
            return f"{word} is not a finite number"
        if self.domain is not None:
            if lower in AXES and self.is_ball:
                return f"on a ball the only coordinate is r, the distance from the centre, not {word}"
            if re.fullmatch("x_?0?", lower) and lower not in AXES:
                own = coordinate_names(self.domain)
                return f"{word} is no parameter, and the coordinates are written {', '.join(own)}"
            if lower in AXES:
                own = coordinate_names(self.domain)
                return f"{word} is no coordinate here, where those are {', '.join(own)}, and no parameter"
            if _DERIVATIVE.fullmatch(word.lower()) and word not in ("ux", "uy", "uz", "ur"):
                return f"{word} looks like a derivative: {DERIVATIVES}; {ONLY_F}"
        cause = f"unknown name {shown(word)}"
        if re.fullmatch("u[0-9]{1,2}", word) and word not in ("u0", "u1"):
            return f'{cause}; did you mean "u^{word[1:]}"?'
        if re.fullmatch("[vw][0-9]?|u_?[0-9]", lower) and self.domain is not None:
            return f"{cause}: u is the only unknown, not a system; a number goes in [parameters]"
        for function in FUNCTIONS:
            if word.startswith(function) and (rest := word.removeprefix(function)) in names:
                return f"{cause}; a function needs brackets, as in {function}(1 + {rest})"
        for name in names:
            if word.startswith(name) and (rest := word.removeprefix(name)) in names:
                derivative = f" ({DERIVATIVES})" if _DERIVATIVE.fullmatch(word.lower()) else ""
                return f'{cause}{derivative}; did you mean "{name}*{rest}"?'
        hint = suggestion(word, [*self.parameters, "u"])
        return cause + (hint if hint.endswith("?") else "; give it a value under [parameters]")
