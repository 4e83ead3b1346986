"""A model as MathML, which browsers draw with no script, and as LaTeX. Users' names stay text in both."""

from collections.abc import Iterator, Sequence
from html import escape

from fgpbench.report.document import Mathematics
from fgpbench.report.manuscript.algebra import (
    ELLIPSIS,
    MEMBERSHIP,
    Atom,
    Deviation,
    Line,
    Model,
    Name,
    Part,
    Piece,
    Quotient,
    Words,
    digits_and_power,
    printed_width,
)
from fgpbench.report.notation import MINUS
from fgpbench.report.render.latex import escaped

_LAMBDA = Name("lambda")
_MATHML_SIGNS = {"-": MINUS, "<=": "&le;", ">=": "&ge;", ELLIPSIS: "&ctdot;"}
_GAP = " "
_LATEX_SIGNS = {_GAP: r"\quad", "<=": r"\le", ">=": r"\ge", ELLIPSIS: r"\cdots", ",": r",\,", ";": r";\quad"}
_LINE_WIDTH = 56  # in letters: what fits beside "subject to" in LaTeX's article class
_LONGEST_ALIGNED_TAG = 20


def typeset(model: Model) -> Mathematics:
    return Mathematics(model.name, model.caption, _page_model(model.parts), _latex_model(model.parts))


def _is_letter(text: str) -> bool:
    return len(text) == 1 and text.isascii() and text.isalpha()


def _page_model(parts: Sequence[Part]) -> str:
    blocks = []
    for part in parts:
        lines = "".join(map(_page_line, part.lines))
        heading = f'<div style="flex: 0 0 6.5em">{escape(part.heading)}</div>'
        body = f'<div style="flex: 1 1 19em; min-width: 0; padding-left: 0.8em">{lines}</div>'
        blocks.append(f'<div style="display: flex; flex-wrap: wrap; align-items: baseline">{heading}{body}</div>')
    return "\n".join(blocks)


def _page_line(line: Line) -> str:
    """Browsers do not break a formula into lines, so each piece is a formula of its own."""
    formulas = (
        _mathml_piece(piece, is_first=before is None or before[-1] == "=")
        for before, piece in zip([None, *line.pieces], line.pieces, strict=False)
    )
    pieces = " ".join(f'<math displaystyle="true" style="font-size: 1.1em">{formula}</math>' for formula in formulas)
    tag = f' <small class="scope" style="margin-left: 1em">({escape(line.tag)})</small>' if line.tag else ""
    return f'<div style="margin: 0 0 0.6em 1.5em; text-indent: -1.5em; line-height: 1.7">{pieces}{tag}</div>'


def _mathml_piece(piece: Piece, *, is_first: bool) -> str:
    markup = []
    for before, atom in zip([None, *piece], piece, strict=False):
        if isinstance(before, float) and not isinstance(atom, str):
            markup.append('<mspace width="0.17em"></mspace>')
        if before is None and isinstance(atom, str) and atom != "(" and not is_first:  # it joins the piece before
            markup.append(f'<mo lspace="0" rspace="0.28em">{_MATHML_SIGNS.get(atom, atom)}</mo>')
        else:
            markup.append(_mathml_atom(atom))
    return "".join(markup)


def _mathml_atom(atom: Atom) -> str:
    if isinstance(atom, Name):
        return _mathml_name(atom)
    if isinstance(atom, Deviation) and atom.letter == MEMBERSHIP:
        return f"<msub><mi>&mu;</mi>{_mathml_name(atom.owner)}</msub>"
    if isinstance(atom, Deviation):
        mark = f"<mi>{atom.mark}</mi>" if atom.mark.isalpha() else _mathml_atom(atom.mark)
        return f"<msubsup><mi>{atom.letter}</mi>{_mathml_name(atom.owner)}{mark}</msubsup>"
    if isinstance(atom, Quotient):
        return f"<mfrac>{_mathml_sum(atom.numerator)}{_mathml_sum(atom.denominator)}</mfrac>"
    if isinstance(atom, Words):
        return f'<mspace width="0.3em"></mspace><mtext>{escape(atom.text)}</mtext>'
    if isinstance(atom, str):
        return f'<mo stretchy="false">{_MATHML_SIGNS.get(atom, atom)}</mo>'
    digits, power = digits_and_power(atom)
    factor = f"<mo>&times;</mo><msup><mn>10</mn><mn>{power.replace('-', MINUS)}</mn></msup>" if power else ""
    return f"<mn>{MINUS if atom < 0 else ''}{digits}</mn>{factor}"


def _mathml_sum(pieces: Sequence[Piece]) -> str:
    return f"<mrow>{''.join(_mathml_piece(piece, is_first=True) for piece in pieces)}</mrow>"


def _mathml_name(name: Name) -> str:
    if name == _LAMBDA:
        return "<mi>&lambda;</mi>"
    base, index = name.base_and_index
    markup = f"<mi>{base}</mi>" if _is_letter(base) else f"<mtext>{escape(base)}</mtext>"
    return f"<msub>{markup}<mtext>{escape(index)}</mtext></msub>" if index else markup


def _latex_model(parts: Sequence[Part]) -> str:
    """The tags stand in a column of their own if most rows leave room for it. Otherwise they follow their rows."""
    tagged = [line for part in parts for line in part.lines if line.tag]
    longest_tag = max((len(line.tag) for line in tagged), default=0)
    crowded = [line for line in tagged if sum(map(printed_width, line.pieces)) + longest_tag > _LINE_WIDTH]
    has_tag_column = longest_tag <= _LONGEST_ALIGNED_TAG and 3 * len(crowded) <= len(tagged)
    width = _LINE_WIDTH - longest_tag * has_tag_column
    rows = []
    for part in parts:
        heading = rf"\text{{{escaped(part.heading)}}}\quad"
        for line in part.lines:
            tag: list[Piece] = [[_GAP, Words(f"({line.tag})")]] if line.tag else []
            texts = list(_latex_lines(line.pieces if has_tag_column else [*line.pieces, *tag], width))
            if tag and has_tag_column:
                texts[-1] += rf" && \text{{({escaped(line.tag)})}}"
            has_fraction = any(isinstance(atom, Quotient) for piece in line.pieces for atom in piece)
            for text in texts:
                rows.append(rf"{heading} & {text} \\{'[1ex]' if has_fraction else ''}")
                heading = ""
    body = "\n".join(rows).removesuffix(r" \\")
    return f"% Needs \\usepackage{{amsmath}}\n{{\\allowdisplaybreaks\n\\begin{{align*}}\n{body}\n\\end{{align*}}}}\n"


def _latex_lines(pieces: Sequence[Piece], width: int) -> Iterator[str]:
    line = [r"\mathopen{}" * (pieces[0][0] == "-") + _latex_piece(pieces[0])]  # after &, a minus would be binary
    used = printed_width(pieces[0])
    for piece in pieces[1:]:
        if used + printed_width(piece) > width:
            yield " ".join(line)
            line = [r"\qquad {}"]
            used = 4.0
        line.append(_latex_piece(piece))
        used += printed_width(piece)
    yield " ".join(line)


def _latex_piece(piece: Piece) -> str:
    markup = []
    for before, atom in zip([None, *piece], piece, strict=False):
        if isinstance(before, float) and not isinstance(atom, str):
            markup.append(r"\,")
        markup.append(_latex_atom(atom))
    return " ".join(markup)


def _latex_atom(atom: Atom) -> str:
    if isinstance(atom, Name):
        return _latex_name(atom)
    if isinstance(atom, Deviation):
        symbol = r"\mu" if atom.letter == MEMBERSHIP else f"{atom.letter}^{{{atom.mark}}}"
        return f"{symbol}_{{{_latex_name(atom.owner)}}}"
    if isinstance(atom, Quotient):
        above, below = (" ".join(map(_latex_piece, pieces)) for pieces in (atom.numerator, atom.denominator))
        return rf"\frac{{{above}}}{{{below}}}"
    if isinstance(atom, Words):
        return rf"\;\text{{{escaped(atom.text)}}}"
    if isinstance(atom, str):
        return _LATEX_SIGNS.get(atom, atom)
    digits, power = digits_and_power(atom)
    return ("-" if atom < 0 else "") + digits + (rf" \times 10^{{{power}}}" if power else "")


def _latex_name(name: Name) -> str:
    if name == _LAMBDA:
        return r"\lambda"
    base, index = name.base_and_index
    markup = base if _is_letter(base) else rf"\text{{{escaped(base)}}}"
    if not index:
        return markup
    return (
        f"{markup}_{{{index}}}" if index.isascii() and index.isdecimal() else rf"{markup}_{{\text{{{escaped(index)}}}}}"
    )
