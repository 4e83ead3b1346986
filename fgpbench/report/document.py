"""What a report is made of, whichever files it is written to. All its text is plain: each writer escapes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

from matplotlib.figure import Figure

from fgpbench.report.notation import ABSENT, Interval, is_absent, joined

MARK = "\N{DAGGER}"


class Marked(float):
    """A number that the page and LaTeX show with MARK, which the caption explains."""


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
        return self.notation(value) + (MARK if isinstance(value, Marked) else "")


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str  # of its files
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    folded: str = ""  # the title under which the page keeps it folded away
    whole: "Table | None" = None  # what the CSV file holds, where the page and LaTeX show only a part

    def without_empty_columns(self) -> "Table":
        return self._without([all(is_absent(row[index]) for row in self.rows) for index in range(len(self.columns))])

    def without_zero_columns(self) -> "Table":
        """The caption names them instead, and the CSV file keeps them."""
        is_zero = [
            column.notation is not None and len(self.rows) > 0 and all(row[index] == 0 for row in self.rows)
            for index, column in enumerate(self.columns)
        ]
        if not any(is_zero):
            return self
        names = joined(column.label for column in compress(self.columns, is_zero))
        caption = f"{self.caption} Not shown, being 0 throughout: {names}."
        return replace(self._without(is_zero), caption=caption, whole=self.whole or self)

    def _without(self, is_dropped: Sequence[bool]) -> "Table":
        is_kept = [not dropped for dropped in is_dropped]
        rows = [list(compress(row, is_kept)) for row in self.rows]
        return replace(self, columns=list(compress(self.columns, is_kept)), rows=rows)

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
    headline: str = ""  # what it adds to the verdict


@dataclass(frozen=True, kw_only=True)
class Introduction:
    """A line on what a method is."""

    label: str
    colour: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """A first screen that gives the answer. Under it each section is folded away, with its findings."""

    paragraphs: list[str]
    note: str  # on how to read them
    chart: Chart | None
    methods: list[Introduction]


@dataclass(frozen=True, kw_only=True)
class Report:
    title: str
    scope: str
    warnings: list[str]
    sections: list[Section]
    verdict: Verdict | None = None

    @property
    def findings(self) -> list[str]:
        return [finding for section in self.sections for finding in section.findings]

    @property
    def blocks(self) -> list[Block]:
        opening = [self.verdict.chart] if self.verdict and self.verdict.chart else []
        return [*opening, *(block for section in self.sections for block in section.blocks)]

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def charts(self) -> list[Chart]:
        return [block for block in self.blocks if isinstance(block, Chart)]

    @property
    def formulas(self) -> list[Mathematics]:
        return [block for block in self.blocks if isinstance(block, Mathematics)]
