"""What a report is made of, whichever files it is written to. All its text is plain: each writer escapes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from matplotlib.figure import Figure

from fgpbench.report.notation import ABSENT, Interval, is_absent


@dataclass(frozen=True)
class Gauge:
    """A cell that the page shows with a bar behind it."""

    text: str
    level: float  # from 0 to 1


@dataclass(frozen=True)
class Column:
    label: str
    notation: Callable[[float], str] | None = None  # None for text
    prose: bool = False  # long text, which may be broken into lines

    def text(self, value: Any) -> str:
        if is_absent(value):
            return ABSENT
        if isinstance(value, Gauge):
            return value.text
        if self.notation is None:
            return str(value)
        if isinstance(value, Interval):
            return f"[{self.notation(value.low)}, {self.notation(value.high)}]"
        return self.notation(value)


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str  # of its files
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    folded: str = ""  # the title under which the page keeps it folded away
    whole: "Table | None" = None  # what the CSV file holds, where the page and LaTeX show only a part

    def without_empty_columns(self) -> "Table":
        kept = [index for index in range(len(self.columns)) if not all(is_absent(row[index]) for row in self.rows)]
        rows = [[row[index] for index in kept] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in kept], rows=rows)

    @property
    def texts(self) -> list[list[str]]:
        return [[column.text(value) for column, value in zip(self.columns, row, strict=True)] for row in self.rows]


@dataclass(frozen=True)
class Chart:
    name: str  # of its files
    caption: str
    figure: Figure
    folded: str = ""  # as for a table


@dataclass(frozen=True)
class Mathematics:
    """Typeset formulas. Unlike all other text here, `mathml` and `latex` are markup, which their maker escapes."""

    name: str  # of its LaTeX file
    caption: str
    mathml: str
    latex: str


@dataclass(frozen=True)
class Explorer:
    """The interactive part of a page. There is one at most."""

    data: Mapping[str, Any]  # for JSON


Block = str | Table | Chart | Mathematics | Explorer  # a string is a paragraph


@dataclass
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Report:
    title: str
    scope: str
    warnings: list[str]
    sections: list[Section]

    @property
    def findings(self) -> list[str]:
        return [finding for section in self.sections for finding in section.findings]

    @property
    def blocks(self) -> list[Block]:
        return [block for section in self.sections for block in section.blocks]

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def charts(self) -> list[Chart]:
        return [block for block in self.blocks if isinstance(block, Chart)]

    @property
    def formulas(self) -> list[Mathematics]:
        return [block for block in self.blocks if isinstance(block, Mathematics)]
