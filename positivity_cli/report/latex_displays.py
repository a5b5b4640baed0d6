"""What is too long or too tall for a line of text is displayed: the formula of f, and lists of enclosures."""

import re

from positivity_cli.proof.wording.phrases import Phrase
from positivity_cli.report.latex_math import Style
from positivity_cli.report.latex_text import LONGEST_UNBROKEN, Formula, in_line, parts, text

_LONGEST_IN_LINE = 26  # characters
_WIDEST = 62  # characters in a displayed line, within the text width of the article class
_CONJUNCTIONS = (", ", " and ")
_PUNCTUATION = re.compile(r"[.,;]? ?")


def with_displays(words: Phrase) -> str:
    """A display has lines of its own, and takes the punctuation that follows it."""
    rest, result = parts(words), ""
    while rest:
        first = rest[0]
        count = _enclosures(rest)
        if count:
            name, lines = "align*", [_aligned(part) for part in rest[:count] if isinstance(part, Formula)]
            body = ", \\\\\n".join(lines)
        elif isinstance(first, Formula) and (lines := _definition(first)):
            name, count = "multline*" if len(lines) > 1 else "equation*", 1
            body = " \\\\\n".join(lines)
        else:
            result += in_line(first) if isinstance(first, Formula) else text(first)
            del rest[0]
            continue
        del rest[:count]
        if rest and isinstance(rest[0], str) and (mark := _PUNCTUATION.match(rest[0])):
            body, rest[0] = body + mark[0].strip(), rest[0][mark.end() :]
        result = f"{result.rstrip()}\n\\begin{{{name}}}\n{body}\n\\end{{{name}}}\n"
    return result.strip()


def _enclosures(rest: list[Formula | str]) -> int:
    """How many parts belong to a list of enclosures that is to be displayed. It may be a single long one."""
    lengths = []
    for k in range(0, len(rest), 2):
        part = rest[k]
        if not isinstance(part, Formula) or not re.fullmatch(r"[^∈]+ ∈ \[[^\[]+\]", part.text):
            break
        if max(map(len, part.text.rsplit(", ", 1))) > _WIDEST:
            return 0
        lengths.append(len(part.text))
        if k + 1 == len(rest) or rest[k + 1] not in _CONJUNCTIONS:
            break
    is_long = len(lengths) > 1 and sum(lengths) > LONGEST_UNBROKEN
    return 2 * len(lengths) - 1 if is_long or max(lengths, default=0) > LONGEST_UNBROKEN else 0


def _aligned(formula: Formula) -> str:
    """The upper end gets a line of its own if need be."""
    line = formula.typeset(Style.INLINE).replace(r"\in ", r"&\in ", 1)
    if len(formula.text) <= _WIDEST or ", " not in line:
        return line
    return ", \\\\\n&\\phantom{{}\\in [}\\mathopen{}".join(line.rsplit(", ", 1))


def _definition(formula: Formula) -> list[str]:
    """The lines of f = …, or none if it is short, or if a term of it would not fit on a line."""
    if not re.match(r"f\([^()]*\) = ", formula.text):
        return []
    if len(formula.text) <= _LONGEST_IN_LINE and r"\frac" not in formula.typeset(Style.DISPLAY):
        return []
    lines = [""]
    for term in formula.terms():
        if formula.length(term) > _WIDEST:
            return []
        if formula.length(lines[-1] + term) > _WIDEST:
            lines.append("")
        lines[-1] += term
    return [formula._replace(text=line).typeset(Style.DISPLAY) for line in lines]
