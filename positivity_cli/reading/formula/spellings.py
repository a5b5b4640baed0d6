"""The notations of print and of other programs that a formula does not take, with what to write instead."""

import re
import unicodedata
from collections.abc import Callable

from positivity_cli.proof.source.tree import FUNCTIONS
from positivity_cli.reading.formula.names import plain_letters
from positivity_cli.reading.messages import pointing_at

ONLY_F = "write only the f of −Δu = f: for Δu + u^3 = 0, that is u^3"
NORM = (
    "for the distance from the origin write sqrt(x^2 + y^2), or x^2 + y^2 for its square, "
    "with a term for each coordinate; on a ball, write r"
)
_RAISED_DIGITS = "⁰¹²³⁴-⁹"
_RAISED_LETTERS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵅᵝᵞᵟᵋᶿᵠᵡ"
_RAISED = f"{_RAISED_DIGITS}{_RAISED_LETTERS}⁺⁻⁽⁾"
_LEVELLED = str.maketrans("⁄∕ᐟ˙·⋅−ɑɛ", "///...-αε")
_OPERAND = r"[\w.]+|\([^()]{1,40}\)"  # as much as a message repeats
_ROOTS = {"√": "sqrt({})", "∛": "({})^(1/3)", "∜": "({})^(1/4)"}


def refuse_foreign_spellings(formula: str) -> None:
    """Raises ValueError, which shows the place and the spelling to use."""
    for pattern, advice in _SPELLINGS:
        if found := re.search(pattern, formula):
            words = advice if isinstance(advice, str) else advice(found)
            raise ValueError(words + pointing_at(formula, found.start()))


def _levelled(text: str) -> str:
    """Raised and lowered signs, and fractions of one character, on the line."""
    return unicodedata.normalize("NFKC", text[:40].translate(_LEVELLED)).translate(_LEVELLED)


def _exponent(found: re.Match[str]) -> str:
    exponent = _levelled(found[0])
    written = exponent if len(exponent) == 1 else f"({exponent})"
    return f"only a whole number can be raised; write ^{written}, as in e^u and u^(3/2)"


def _root(found: re.Match[str]) -> str:
    radicand = (found[2] or "u")[:42].removeprefix("(").removesuffix(")")
    return f"a root sign does not show where it ends; write {_ROOTS[found[1]].format(radicand)}"


def _power_call(found: re.Match[str]) -> str:
    if found[1] is None:
        return "a power is written with ^, as in u^3 and (1 + u)^(3/2)"
    parts = (part.strip() for part in found.groups())
    base, exponent = (part if re.fullmatch(r"[\w.]+", part) else f"({part})" for part in parts)
    return f"a power is written with ^; write {base}^{exponent}"


def _qualified_name(found: re.Match[str]) -> str:
    name = plain_letters(found[1]).lower()
    if name in (*FUNCTIONS, "pi", "e"):
        return f"write {name}, without the name of a library"
    return "a name has no dot in it; leave out the name of a library, and write * for a product"


# The first that matches is reported. Each pattern is bounded or anchored, so that a long text is quick.
_SPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"(?:[Δ∆△𝛥𝚫]|∇(?:²|\^2))\s?[({]?[uU𝑢]", f"f cannot depend on derivatives of u; {ONLY_F}"),
    (r"(?<=u)(?:₊|(?:⁺|[_^]\{?\+)(?![\w.(]))", "for the positive part write u: only u ≥ 0 matters"),
    (rf"[⁺⁻]?[{_RAISED_DIGITS}]{{1,20}}(?:⁄[0-9]+|[/⁄∕ᐟ˙·⋅.][{_RAISED_DIGITS}₀-₉]+)", _exponent),
    (rf"[{_RAISED}]{{0,20}}[{_RAISED_LETTERS}⁽][{_RAISED}ᐟ]*", _exponent),
    (
        r"(?:\^|ˆ|\*\*)\s?[-−]?[0-9]+⁄",
        "ambiguous: write ^(3/2) for a fraction in the exponent, or ^3/2 to divide the power",
    ),
    (
        r"(?:\^|ˆ|\*\*)\s?[-−]?1/[0-9]",
        "ambiguous: write ^(1/2) for a fraction in the exponent, or (…^1)/2 to divide the power",
    ),
    (r"[¼-¾⅐-⅞]", lambda found: f"write ({_levelled(found[0])}), with a sign before it"),
    (
        r"(?:(?<![^\W\d])(?<![_₀-₉])|(?<=[0-9.][eE]))(?<![^\W\d][0-9])[₀-₉]",
        "a lowered digit belongs to a name, as in x₁; write a number on the line, as in 3/2",
    ),
    (r"[‖∥]|\b[Nn]orm\s?[(\[]", f"f has no norms: {NORM}"),
    (r"[/÷∕⁄]\s?[0-9]+⁄", "ambiguous: put a fraction that divides in brackets, as in u/(3/2)"),
    (rf"([√∛∜])\s?({_OPERAND})?", _root),
    (r"(?i)\bpow(?:er)?\s?[(\[](?:([^,()]{1,40}),([^,()\[\]]{1,40})[)\]])?", _power_call),
    (r"(?:(?<![0-9])|(?<=[A-Za-z][0-9]))\.([*/^])", lambda found: f"write {found[1]} without the dot"),
    (r"\b[A-Za-z]\w{0,40}(?:\.[a-z]{1,20})?(?:\.|::)([A-Za-z]+)", _qualified_name),
    (r"(?i)(?:%|\bM_)(pi|e)\b", lambda found: f"write {found[1].lower()}"),
    (r"(?:[0-9]\.[0-9]{0,40}|\b1)[dD][-+][0-9]", "ambiguous: write e for a power of ten, as in 1e-3, or *d"),
    (
        r"(?<![A-Za-z_])u\s?[(\[]\s?[xyzrt][1-5]?\s?,",
        "u takes no arguments; write u for its value at the point",
    ),
)
