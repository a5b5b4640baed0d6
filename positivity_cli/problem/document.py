"""TOML, also after a word processor or a PDF has had its way with it."""

import json
import re
from decimal import Decimal

import tomli

from positivity_cli.problem.messages import pointing_at
from positivity_cli.problem.tokens import INVISIBLE, MINUS_SIGNS

_PIECE = re.compile(
    r"\#.*"  # a comment; then TOML's four kinds of string, closed or not
    r'|"{3}(?s:\\.?|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.|[^"\\\n])*+"?'
    r"|'{3}(?s:.)*?(?:'{3,5}|\Z)|'[^'\n]*+'?"
    r'|[“”„«](?P<double>[^“”„«»"\n]*+)[“”»"]'
    r"|[‘‚](?P<single>[^‘‚\n]*?)[‘’'](?!\w)"
    r"|(?P<key>\w++)(?=[^\S\n]*+=)|\w++"
    rf"|(?P<minus>[{MINUS_SIGNS}])|(?P<space>[^\S\n\t ]|[{INVISIBLE}])"
)


def parse_document(text: str) -> dict[str, object]:
    """The tables of a TOML text, with floats as exact decimals. Raises ValueError, which shows the place."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = _PIECE.sub(_repaired, text)
    try:
        return tomli.loads(text, parse_float=_decimal)
    except tomli.TOMLDecodeError as error:
        raise ValueError(_explained(str(error), text)) from None
    except RecursionError:
        raise ValueError("brackets or keys are nested too deeply") from None
    except ValueError:
        raise ValueError("an integer has too many digits") from None


def _repaired(match: re.Match[str]) -> str:
    """Valid TOML stays as it is. Outside its strings and comments, typographic signs become plain."""
    kind = match.lastgroup
    if kind in ("double", "single") or (kind == "key" and not match[kind].isascii()):
        return json.dumps(match[kind], ensure_ascii=False)
    return {"minus": "-", "space": " "}.get(kind or "", match.group())


def _decimal(text: str) -> Decimal | str:
    """An exponent beyond even Decimal stays text, to be refused where its key is known."""
    try:
        return Decimal(text)
    except ArithmeticError:
        return text


def _explained(message: str, text: str) -> str:
    found = re.search(r"\(at line (\d+), column (\d+)\)", message)
    if not found:
        return f"not valid TOML: {message[:200]}"
    line = text.split("\n")[int(found[1]) - 1]
    advice = ""
    if re.search(r"=\s*[-+]?\d+,\d", line[:200]):
        advice = "; write a decimal point, not a comma"
    elif "\\" in line:
        advice = "; write / in a path, or put text with \\ in 'single quotes'"
    elif message.startswith(("Invalid value", "Expected newline", "Unclosed array")):
        advice = '; words, fractions and formulas need quotes, as in "1/3", and lists need commas'
    cause = message[: found.start()].strip()[:200]
    return f"line {found[1]}: not valid TOML: {cause}{advice}" + pointing_at(line, int(found[2]) - 1)
