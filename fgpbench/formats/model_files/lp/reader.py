"""The text of an LP file, in the format of CPLEX and Gurobi, to a linear program."""

import math
import re
from contextlib import suppress

from fgpbench.errors import InputError
from fgpbench.formats.model_files import unsupported
from fgpbench.formats.model_files.draft import Draft
from fgpbench.formats.model_files.lp import names as lp_names
from fgpbench.formats.model_files.lp.sections import OBJECTIVES, Section, sections
from fgpbench.formats.model_files.lp.terms import Side, Sum, TermReader, mirrored, sides
from fgpbench.formats.model_files.lp.tokens import CPLEX_TOKEN, GUROBI_TOKEN, NUMBER, PULP_TOKEN, Tokens

_COMMENT = re.compile(r"\\.*")
_GUROBI_HEADER = re.compile(r"(?m)^\\ LP format - for model browsing")
_PULP_HEADER = re.compile(r"\\\* .* \*\\[^\S\n]*+\nM(?:in|ax)imize\s")
_WRITERS_HEADER = re.compile(r"\\ *+(?:\* |ENCODING=|Problem name:|This file has been generated|File written by)")
_GLPK_CONSTANT = re.compile(rf"(?m)^\\\* constant term = (-?{NUMBER.pattern}) \*\\")
_OBJECTIVE_ATTRIBUTES = re.compile(r"(?i)(?:(?:Priority|Weight|AbsTol|RelTol) *+= *+\S++\s*+)++")
_UNSUPPORTED_SECTIONS = {
    "semicontinuous": unsupported.SEMICONTINUOUS_VARIABLE,
    "sos": unsupported.SOS,
    "nonlinear": unsupported.NONLINEAR_TERM,
    "scenario": unsupported.SCENARIOS,
}


def read_lp(text: str) -> Draft:
    """The comments that writers put at the head of a file tell its dialect."""
    if _GUROBI_HEADER.search(text):
        return _read(text, GUROBI_TOKEN)
    if _PULP_HEADER.match(text):
        return _read_from_pulp(text)
    draft = _read(text, CPLEX_TOKEN)
    if constant := _GLPK_CONSTANT.search(text):
        draft.set_constant(draft.constant + float(constant[1]), position=0)
        draft.notes.append(f"the objective has the constant {constant[1]}, which GLPK wrote as a comment.")
    return draft


def _read_from_pulp(text: str) -> Draft:
    """People type PuLP's header too. So 2x is a name only where it cannot be a multiple, as in `3 2x`."""
    try:
        draft = _read(text, CPLEX_TOKEN)
    except InputError:
        with suppress(InputError):
            return _read(text, PULP_TOKEN)
        raise
    lp_names.note_leading_digits(draft)
    return draft


def _read(text: str, token: re.Pattern[str]) -> Draft:
    draft = Draft(_COMMENT.sub("", text))
    is_from_gurobi = token is GUROBI_TOKEN
    if not is_from_gurobi:
        lp_names.check_hyphens(draft)

    binaries: list[str] = []
    for section in sections(draft.text, draft.columns, indents_content=is_from_gurobi):
        tokens = Tokens(token, draft.text, section.start, section.end)
        _read_section(section, TermReader(draft, tokens), binaries)
    _bound_binaries(draft, binaries)

    lp_names.refuse_brackets(draft)
    if is_from_gurobi or _WRITERS_HEADER.match(text):
        lp_names.note_algebra_in_names(draft)
    else:
        lp_names.refuse_algebra_in_names(draft)
    draft.finish()
    return draft


def _read_section(section: Section, reader: TermReader, binaries: list[str]) -> None:
    if section.kind in OBJECTIVES:
        reader.draft.maximize = section.kind == "maximize"
        _read_objectives(reader)
        return
    while reader.tokens.kind != "end":
        if section.kind == "constraints":
            _read_row(reader)
        elif section.kind == "bounds":
            _read_bound(reader)
        elif section.kind == "general":
            _read_integer(reader)
        elif section.kind == "binary":
            binaries.append(_read_integer(reader))
        else:
            raise reader.draft.error(section.position, _UNSUPPORTED_SECTIONS[section.kind])


def _read_objectives(reader: TermReader) -> None:
    """Under `multi-objectives` there are several, each with a name and attributes. The first is kept."""
    draft = reader.draft
    tokens = reader.tokens
    position = tokens.position
    name = tokens.take_label()
    has_attributes = tokens.take_match(_OBJECTIVE_ATTRIBUTES) is not None
    objective = reader.sum()
    for column, value in objective.terms.items():
        draft.set_cost(column, value, position)
    draft.set_constant(objective.constant, position)
    draft.quadratic_objective = objective.quadratic_at is not None

    others = []
    while has_attributes and (other := tokens.take_label()):
        others.append(other)
        tokens.take_match(_OBJECTIVE_ATTRIBUTES)
        reader.sum()
    draft.note_other_objectives(f"the first, {name}", others)
    if tokens.kind != "end":
        raise reader.unexpected("expected + or - in the objective. Add it, or put Subject To above the constraints")


def _read_row(reader: TermReader) -> None:
    """`name: sum <= number`, or with a range, `name: number <= sum <= number`."""
    draft = reader.draft
    position = reader.tokens.position
    # A row with no name gets the one that HiGHS gives it, which stored problems have too.
    name = reader.tokens.take_label() or f"HiGHS_R{len(draft.row_names)}"
    total, stated = _row_body(reader)
    reader.end_statement()
    if total.quadratic_at is not None:
        raise draft.error(total.quadratic_at, unsupported.QUADRATIC_ROW)
    if total.constant:
        raise draft.error(position, "a constant on the left, which solvers treat differently. Move it to the right")
    row = draft.add_row(name, stated.get("lower", -math.inf), stated.get("upper", math.inf), position)
    for column, value in total.terms.items():
        draft.add_entry(row, column, value, position)


def _row_body(reader: TermReader) -> tuple[Sum, dict[str, float]]:
    """The sum, and its lower and upper sides as far as they are stated."""
    tokens = reader.tokens
    start = tokens.previous_end
    leading = reader.leading_side()
    if leading and leading.value == 0 and reader.at_last_number():  # a row with no variable, as in 0 <= 5
        tokens.move_to(start)
        leading = None
    total = reader.sum()
    return total, _statement_sides(reader, leading)


def _read_bound(reader: TermReader) -> None:
    """`x free`, `x <= 4`, `1 <= x` or `1 <= x <= 4`."""
    tokens = reader.tokens
    position = tokens.position
    leading = reader.leading_side()
    if tokens.kind != "name":
        raise reader.unexpected("expected one variable. Write a bound as in 0 <= x <= 4, and a sum under Subject To")
    name = tokens.take()
    if leading and tokens.at_new_line() and tokens.kind != "comparison":
        stated = sides(mirrored(leading.comparison), leading.value)
    elif not leading and tokens.word.lower() == "free":
        tokens.take()
        stated = {"lower": -math.inf, "upper": math.inf}
    elif tokens.kind == "comparison":
        stated = _statement_sides(reader, leading)
    else:
        raise reader.unexpected("expected a comparison or `free`. Bound one variable a line, as in 0 <= x <= 4")
    reader.end_statement()
    reader.draft.set_bounds(name, position, lower=stated.get("lower"), upper=stated.get("upper"))


def _statement_sides(reader: TermReader, leading: Side | None) -> dict[str, float]:
    """Read the comparison and the number that end a statement, and join them to those that opened it."""
    position = reader.tokens.position
    if leading and reader.tokens.kind != "comparison" and reader.tokens.at_new_line():
        raise reader.draft.error(reader.tokens.previous_end, "the number stands on the left. Move it to the right")
    comparison = reader.comparison()
    stated = sides(comparison, reader.number())
    if leading is None:
        return stated
    if comparison == "=" or comparison != leading.comparison:
        raise reader.draft.error(position, "both signs of a range must point one way. Write it as in 1 <= x <= 4")
    return stated | sides(mirrored(leading.comparison), leading.value)


def _read_integer(reader: TermReader) -> str:
    tokens = reader.tokens
    if tokens.kind != "name":
        raise reader.unexpected("expected a variable. List only names here, with spaces between them")
    reader.draft.column(tokens.word)
    reader.draft.integers.setdefault(tokens.word, tokens.position)
    return tokens.take()


def _bound_binaries(draft: Draft, names: list[str]) -> None:
    """Stated bounds may narrow [0, 1], but not widen it."""
    for name in names:
        lower, upper = draft.bounds_of(name)
        draft.set_bounds(name, draft.integers[name], lower=max(lower, 0.0), upper=min(upper, 1.0))
