"""A look through an MPS file for the things that HiGHS's reader passes over with no warning."""

import re
from dataclasses import dataclass, field

from fgpbench.errors import listing
from fgpbench.formats import causes
from fgpbench.formats.caret import error_on_line

_SECTIONS = {"OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_BOUNDS_WITH_VALUE = {"UP", "LO", "FX", "LI", "UI", "SC"}
_LINE = re.compile(r"^(?!\*).*\S.*", re.MULTILINE)
_COMMA_NUMBER = re.compile(r"[-+]?[0-9.]*,[0-9.,]+(?:[eE][-+]?[0-9]+)?")


@dataclass
class Survey:
    objective_rows: list[str] = field(default_factory=list)
    named_objective: str | None = None
    maximize: bool = False
    columns: set[str] = field(default_factory=set)
    sets: dict[str, dict[str, None]] = field(default_factory=dict)  # the named vectors of RHS, RANGES and BOUNDS

    def notes(self) -> list[str]:
        notes = [
            f"{section} has several sets ({listing(names)}), and all of them are applied."
            for section, names in self.sets.items()
            if len(names) > 1
        ]
        if len(self.objective_rows) > 1:
            first, *others = self.objective_rows
            overruled = f", though OBJNAME names {self.named_objective}" if self.named_objective in others else ""
            notes.append(
                f"it has several objective rows. `objective` is the first, {first}{overruled}; "
                f"left out: {listing(others)}."
            )
        return notes


def survey_mps(text: str) -> Survey:
    survey = Survey()
    section = ""
    for line in _LINE.finditer(text):
        words = line[0].split()
        if section == "ENDATA":
            raise error_on_line(text, line.start(), "text after ENDATA would be lost. Move it up, or remove it")
        if len(words) == 1 or not line[0][0].isspace():
            if words[0].upper() in _SECTIONS and (len(words) == 1 or words[0].upper().startswith("OBJ")):
                section, words = words[0].upper(), words[1:]
            elif len(words) <= 2 and not section.startswith("OBJ") and section != "ROWS":
                section = ""  # some other section, on which HiGHS has its own say
        if not words:
            continue
        if section == "OBJSENSE":
            survey.maximize = words[0].upper().startswith("MAX")
        elif section == "OBJNAME":
            survey.named_objective = words[0]
        elif section == "ROWS" and words[0] == "N":
            survey.objective_rows.append(" ".join(words[1:]))
        elif section == "COLUMNS" and "'MARKER'" not in words:
            survey.columns.add(words[0])
        elif section in ("RHS", "RANGES") and len(words) % 2:
            survey.sets.setdefault(section, {})[words[0]] = None
        elif section == "BOUNDS" and len(words) == 3 + (words[0] in _BOUNDS_WITH_VALUE):
            survey.sets.setdefault(section, {})[words[1]] = None
        if "," in line[0] and (section in ("COLUMNS", "RHS", "RANGES") or words[0] in _BOUNDS_WITH_VALUE):
            _refuse_decimal_comma(text, line, words[-1:] if section == "BOUNDS" else words[:0:-2])
    if section != "ENDATA":
        raise error_on_line(
            text, len(text.rstrip()), "no ENDATA: the file is cut short, or is not MPS. Export it again"
        )
    return survey


def _refuse_decimal_comma(text: str, line: re.Match[str], values: list[str]) -> None:
    for value in filter(_COMMA_NUMBER.fullmatch, values):
        raise error_on_line(text, line.start() + line[0].rindex(value) + value.index(","), causes.DECIMAL_COMMA)
