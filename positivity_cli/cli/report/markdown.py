"""The report as Markdown. Mathematics is plain Unicode, which every renderer shows."""

import re

from positivity_cli.cli.report.phrases import Phrase, Span, verbatim
from positivity_cli.cli.report.remarks import remarks
from positivity_cli.cli.report.setting import setting
from positivity_cli.cli.report.table import Table, caveat, table
from positivity_cli.cli.report.theorem import theorem
from positivity_cli.results import Certificate

_MARKUP_IN_TEXT = re.compile(r"[\\`*_\[\]{}<>|$&~^#@]|:(?=\S)|(?<=www)\.")
_MARKUP_IN_MATH = re.compile(r"[_|^]|<(?! )")


def render(certificate: Certificate) -> str:
    title, claims = _inline(verbatim(certificate.problem.title)), theorem(certificate)
    blocks = [f"## {title}" if title else ""]
    blocks.append(("**Theorem.** " if claims else "") + _inline(setting(certificate)))
    blocks += map(_inline, claims)
    if certificate.solutions:
        blocks += [_table(table(certificate)), _inline(caveat(certificate))]
    blocks += [f"**{label}:** {_inline(words)}" for label, words in remarks(certificate)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _inline(words: Phrase) -> str:
    return "".join((_MARKUP_IN_MATH if s.is_math else _MARKUP_IN_TEXT).sub(r"\\\g<0>", s.text) for s in words)


def _math(text: str) -> str:
    return _inline((Span(text, True),))


def _table(content: Table) -> str:
    lines = [["Symbol", "Meaning", "", *content.headings], ["---"] * (3 + len(content.headings))]
    lines += [[_math(r.symbol), _inline(r.name), r.relation, *map(_math, r.cells)] for r in content.rows]
    lines.append(["", "status", "", *content.statuses])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
