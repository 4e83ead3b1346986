"""What a report is made of, whichever files it is written to. All its text is plain: each writer escapes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure

from fgpbench.report.notation import ABSENT, Interval, is_absent


@dataclass(frozen=True)
class Column:
    label: str
    notation: Callable[[float], str] | None = None  # None for text
    prose: bool = False  # long text, which may be broken into lines

    def text(self, value: Any) -> str:
        if is_absent(value):
            return ABSENT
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

    def without_empty_columns(self) -> "Table":
        kept = [index for index in range(len(self.columns)) if not all(is_absent(row[index]) for row in self.rows)]
        rows = [[row[index] for index in kept] for row in self.rows]
        return Table(
            name=self.name,
            caption=self.caption,
            columns=[self.columns[index] for index in kept],
            rows=rows,
            folded=self.folded,
        )

    @property
    def texts(self) -> list[list[str]]:
        return [[column.text(value) for column, value in zip(self.columns, row, strict=True)] for row in self.rows]


@dataclass(frozen=True)
class Chart:
    name: str  # of its files
    caption: str
    figure: Figure


@dataclass
class Section:
    title: str
    blocks: list[str | Table | Chart] = field(default_factory=list)  # a string is a paragraph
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
    def tables(self) -> list[Table]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Table)]

    @property
    def charts(self) -> list[Chart]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Chart)]
