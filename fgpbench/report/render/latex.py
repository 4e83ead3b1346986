"""Tables as LaTeX floats, for the packages booktabs and graphicx."""

import html
import re
import textwrap
import unicodedata
from collections.abc import Iterable

from fgpbench.report.document import MARK, NAME_WIDTH, Table
from fgpbench.report.notation import ABSENT, MINUS

_MOST_LINES = 44  # a float cannot break across pages
_MOST_LETTERS = 88  # shrunk to the line of the class `article`, that is still type of over 7 points
_ESCAPES = {letter: "\\" + letter for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # at the start of a line, these two would be read as arguments of \\
    "*": "{*}",
    MINUS: "$-$",
    ABSENT: "--",
    MARK: r"$^\dagger$",
}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_ESCAPES |= {html.unescape(f"&{name};"): f"$\\{name}$" for name in _GREEK.split()}


def escaped(text: str) -> str:
    """Text that pdfLaTeX prints as it stands, in any font encoding."""
    apart = re.sub(r"([-,'])(?=\1)", "\\1\0", unicodedata.normalize("NFC", text).replace("\0", " "))  # no ligatures
    return "".join("{}" if letter == "\0" else _ESCAPES.get(letter) or _letter(letter) for letter in apart)


def _letter(letter: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if not letter.isprintable():
        return " "
    if letter in "ßæÆøØłŁœŒ" or (letter < "\u0180" and base.isascii() and set(marks) <= set(_ACCENTS)):
        return letter
    return f"{{[}}U+{ord(letter):04X}]"


def latex_table(table: Table) -> str:
    """A long or a wide table is continued in further floats."""
    pages = [(part, rows) for part in table.split(_MOST_LETTERS) for rows in _pages(part)]
    floats = [_float(part, rows, continued=number > 0) for number, (part, rows) in enumerate(pages)]
    return "% Needs \\usepackage{booktabs,graphicx}\n" + "\n".join(floats)


def _pages(table: Table) -> list[list[str]]:
    pages: list[list[str]] = [[]]
    used = 0
    for row in table.texts:
        cells = [textwrap.wrap(text, each.line_width) or [""] for each, text in zip(table.columns, row, strict=True)]
        height = max(map(len, cells))
        if used and used + height > _MOST_LINES:
            pages.append([])
            used = 0
        pages[-1].append(" & ".join(_stacked(lines, "t", "l") for lines in cells) + r" \\")
        used += height
    return pages


def _heading(label: str, cells: Iterable[str]) -> list[str]:
    """In lines that make its column no wider than its cells or its longest word do."""
    return textwrap.wrap(label, min(max(map(len, [" ", *label.split(), *cells])), NAME_WIDTH))


def _stacked(lines: list[str], anchor: str, side: str) -> str:
    body = r"\\".join(map(escaped, lines))
    return body if len(lines) < 2 else rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _float(table: Table, rows: list[str], continued: bool) -> str:
    sides = ["r" if column.notation else "l" for column in table.columns]
    texts = table.texts
    labels = (_heading(column.label, (row[index] for row in texts)) for index, column in enumerate(table.columns))
    breakable = re.sub(r",(?=[a-z])", r",\\allowbreak{}", escaped(table.caption))  # in generated instances' names
    caption = rf"\caption{{{breakable}}}\label{{tab:{table.name}}}"
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small\setlength{\tabcolsep}{4pt}",
        rf"Table~\ref{{tab:{table.name}}}, continued\par\smallskip" if continued else caption + r"\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{''.join(sides)}}}",
        r"\toprule",
        " & ".join(_stacked(label, "b", side) for label, side in zip(labels, sides, strict=True)) + r" \\",
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
