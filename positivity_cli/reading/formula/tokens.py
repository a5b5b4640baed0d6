"""The numbers, names and signs of a formula, as typed or as pasted from a paper."""

import re
from typing import Literal, NamedTuple

from positivity_cli.proof.limits import MAX_DIGITS, MAX_TOKENS
from positivity_cli.reading.formula.names import NAME, plain_letters, spelled_out
from positivity_cli.reading.formula.spellings import refuse_foreign_spellings
from positivity_cli.reading.formula.strictness import is_strict
from positivity_cli.reading.messages import pointing_at, shown

MINUS_SIGNS = "−–‐‑‒"
INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
DERIVATIVES = "f cannot depend on derivatives of u, only on u and the coordinates"
_NUMBER = r"(?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_SIGNS = str.maketrans(
    dict.fromkeys(MINUS_SIGNS, "-")
    | dict.fromkeys("⋅∙•", "·")
    | dict.fromkeys("×∗", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("ˆ", "^")
    | dict.fromkeys("∣", "|")
    | dict.fromkeys(INVISIBLE, " ")
)
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TOKEN = re.compile(
    rf"(?P<number>{_NUMBER})|(?P<name>{NAME})|(?P<raised>[⁻⁺]?[⁰¹²³⁴-⁹]+)"
    r"|(?P<sign>\*\*|[-+*·/^|()\[\]{}])|(?P<other>\S)"
)
_REFUSED = (
    (re.compile(r"--"), '"--" may be a dash or two minus signs; write - or +'),
    (
        re.compile(r"(?<=[0-9])·(?!10(\^|\*\*|[⁻⁺⁰¹²³⁴-⁹]))[0-9]"),
        "write . for a decimal point, * for a product",
    ),
    (re.compile(r"(?<=[0-9]),[0-9]"), "write a decimal point, and no comma between thousands"),
    (re.compile(r"[\\$]"), "a formula is not LaTeX; write it as in lambda*(u - u^3)/2"),
    (re.compile(r"="), "write only what stands to the right of ="),
)


class Token(NamedTuple):
    kind: Literal["number", "name", "raised", "sign", "end"]
    text: str  # in ASCII
    position: int


def tokenize(formula: str) -> list[Token]:
    """The tokens, with an "end" after them. Raises ValueError, which shows the place."""
    if len(formula) > 50 * MAX_DIGITS:
        raise ValueError(f"the formula is longer than the limit of {50 * MAX_DIGITS} characters")
    if is_strict():
        refuse_foreign_spellings(formula)
    plain = plain_letters(formula).translate(_SIGNS)
    if re.search("[∇∂∆]|u['′″]", plain):
        raise ValueError(DERIVATIVES)
    for pattern, advice in _REFUSED:
        if found := pattern.search(plain):
            raise ValueError(advice + pointing_at(formula, found.start()))
    tokens = []
    for match in _TOKEN.finditer(plain):
        text, position = match.group(), match.start()
        if match.lastgroup == "number":
            tokens.append(Token("number", text.replace("_", "").lower(), position))
        elif match.lastgroup == "name":
            tokens.append(Token("name", spelled_out(text), position))
        elif match.lastgroup == "raised":
            tokens.append(Token("raised", text.translate(_LOWERED), position))
        elif match.lastgroup == "sign":
            tokens.append(Token("sign", {"**": "^", "·": "*"}.get(text, text), position))
        else:
            cause = f"{shown(text)} (U+{ord(text):04X}) has no meaning in a formula"
            raise ValueError(cause + pointing_at(formula, position))
    if len(tokens) > MAX_TOKENS:
        raise ValueError(f"the formula has more than the limit of {MAX_TOKENS} numbers, names and signs")
    return [*tokens, Token("end", "", len(formula))]
