"""The ten steps on the terminal."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from fgpbench.cli.display import filled, print_table, screen_width
from fgpbench.cli.solving.manuscript import method_models
from fgpbench.report.document import Table
from fgpbench.report.manuscript.algebra import Atom, Deviation, Line, Model, Name, Piece, Quotient, Words
from fgpbench.report.manuscript.content import Preparation
from fgpbench.report.manuscript.steps import SOURCE, first_steps, titles_of
from fgpbench.solving.answer import Answer
from fgpbench.solving.models import method_formula
from fgpbench.solving.variants import Variant

_MOST_VARIABLES = 60


def page_width() -> int:
    """The steps are for reading, so in a file or a pager too they keep to the usual width."""
    return screen_width(otherwise=80)


def print_steps(preparation: Preparation, variants: Sequence[Variant], answers: Sequence[Answer]) -> None:
    """Steps 1 to 9, and the heading of step 10. `answers` starts with one for each variant."""
    titles = titles_of(preparation.instance.problem)
    _print_text(SOURCE, indent=0)
    steps = first_steps(preparation, range(len(preparation.instance.goals)), _MOST_VARIABLES)
    for title, step in zip(titles, steps, strict=False):
        _print_text(title, indent=0)
        for block in step:
            _print_block(block)
    _print_text(titles[8], indent=0)
    for variant, blocks in zip(variants, method_models(preparation, variants, answers), strict=True):
        _print_text(f"{variant.label}:")
        _print_formula(method_formula(variant))
        for block in blocks:
            if not isinstance(block, str):
                _print_block(block)
    _print_text(titles[9], indent=0)


def _print_pieces(pieces: Iterable[str], indent: int, hanging: int = 4) -> None:
    print(*filled(pieces, page_width(), " " * indent, " " * (indent + hanging)), sep="\n")


def _print_text(text: str, indent: int = 2) -> None:
    _print_pieces(re.split(r"(?<!=) (?!=)", text), indent, hanging=0)  # x = 1 stays on one line
    print()


def _print_formula(formula: str) -> None:
    """Prose is filled afresh. Aligned lines keep their gaps, and break at those first."""
    room = page_width() - 4
    for paragraph in formula.split("\n\n"):
        if "  " not in paragraph:
            _print_pieces(paragraph.split(), indent=4, hanging=0)
        else:
            for line in paragraph.splitlines():
                indent = len(line) - len(line.lstrip())
                clauses = re.split(r"(?<=\S) (?= )", line.strip())
                pieces = [
                    word for clause in clauses for word in ([clause] if len(clause) < room - 12 else clause.split(" "))
                ]
                first, *rest = filled(pieces, page_width(), " " * (4 + indent), " " * 16)
                print(first, *(" " * 16 + text.lstrip() for text in rest), sep="\n")
        print()


def _print_block(block: Model | Table | str) -> None:
    _print_text(block if isinstance(block, str) else block.caption)
    if isinstance(block, Model):
        for part in block.parts:
            if part.heading:
                print(f"    {part.heading}")
            for line in part.lines:
                _print_line(line)
        print()
    elif isinstance(block, Table):
        left = next(place for place, column in enumerate(block.columns) if column.notation)
        print_table([column.label for column in block.columns], block.rows, left=left, width=page_width())
        print()


def _print_line(line: Line) -> None:
    tag = [f"{line.tag}:"] if line.tag else []
    texts = [_piece_text(piece) for piece in line.pieces]
    if texts[0].startswith("- "):
        texts[0] = "-" + texts[0][2:]
    _print_pieces([*tag, *texts], indent=6)


def _piece_text(piece: Piece) -> str:
    gaps = ["" if before == "(" or atom in (",", ";", ")") else " " for before, atom in pairwise(piece)]
    return "".join(gap + _atom_text(atom) for gap, atom in zip(["", *gaps], piece, strict=True))


def _atom_text(atom: Atom) -> str:
    if isinstance(atom, Deviation):
        return f"{atom.letter}{atom.mark}({atom.owner.text})"
    if isinstance(atom, Quotient):
        above, below = (" ".join(map(_piece_text, pieces)) for pieces in (atom.numerator, atom.denominator))
        return f"({above}) / {below}" if len(atom.denominator) == 1 else f"({above}) / ({below})"
    if isinstance(atom, Name | Words):
        return atom.text
    return f"{atom:z.7g}" if isinstance(atom, float) else str(atom)
