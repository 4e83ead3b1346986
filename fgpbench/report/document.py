"""What a report is made of, whichever files it is written to. All its text is plain: each writer escapes it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fgpbench.report.notation import ABSENT, Interval, is_absent, joined

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARK = "\N{DAGGER}"
NAME_WIDTH = 26  # letters, at which a name is broken into lines on paper
PROSE_WIDTH = 40
_MOST_LABELS = 3


class Marked(float):
    """A number that the page and LaTeX show with a mark, which the caption explains."""

    mark = MARK


class Starred(Marked):
    mark = "*"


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

    @property
    def line_width(self) -> int:
        """The most letters in a line of one cell, on paper."""
        return PROSE_WIDTH if self.prose or self.notation else NAME_WIDTH

    def text(self, value: Any) -> str:
        if is_absent(value):
            return ABSENT
        if isinstance(value, Gauge):
            return value.text
        if self.notation is None:
            return str(value)
        if isinstance(value, Interval):
            return f"[{self.notation(value.low)}, {self.notation(value.high)}]"
        return self.notation(value) + (value.mark if isinstance(value, Marked) else "")


Record = Mapping[Column, Any]  # one row


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str  # of its files
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    folded: str = ""  # the title under which the page keeps it folded away
    whole: "Table | None" = None  # what the CSV file holds, where the page and LaTeX show only a part

    @classmethod
    def of(cls, name: str, caption: str, records: Iterable[Record], folded: str = "") -> "Table":
        """With every column that has a value in some record."""
        records = list(records)
        columns = list(dict.fromkeys(column for record in records for column in record))
        rows = [[record.get(column) for column in columns] for record in records]
        return cls(name=name, caption=caption, columns=columns, rows=rows, folded=folded).without_empty_columns()

    def without_empty_columns(self) -> "Table":
        return self._only([i for i in range(len(self.columns)) if not all(is_absent(row[i]) for row in self.rows)])

    def without_zero_columns(self) -> "Table":
        """The caption names them instead, and the CSV file keeps them."""
        kept = [i for i, each in enumerate(self.columns) if not each.notation or any(row[i] != 0 for row in self.rows)]
        if len(kept) == len(self.columns) or not self.rows:
            return self
        names = joined(column.label for index, column in enumerate(self.columns) if index not in kept)
        caption = f"{self.caption} Not shown, being 0 throughout: {names}."
        return replace(self._only(kept), caption=caption, whole=self.whole or self)

    def _only(self, indices: Sequence[int]) -> "Table":
        rows = [[row[index] for index in indices] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in indices], rows=rows)

    @property
    def texts(self) -> list[list[str]]:
        return [[column.text(value) for column, value in zip(self.columns, row, strict=True)] for row in self.rows]

    @property
    def label_count(self) -> int:
        """How many of the first columns say which row it is: the names, and more if it takes more."""
        texts = self.texts
        most = max(min(_MOST_LABELS, len(self.columns) - 1), 1)
        for n in range(1, most):
            is_name = not (self.columns[n].notation or self.columns[n].prose)
            if not is_name and len({tuple(row[:n]) for row in texts}) == len(texts):
                return n
        return most

    def split(self, letters: int) -> list["Table"]:
        """For paper, which cannot scroll: parts that are about `letters` wide at most, each with the row labels."""
        texts = self.texts
        widths = []
        for index, column in enumerate(self.columns):
            heading = min(max(map(len, column.label.split()), default=0), NAME_WIDTH)
            widths.append(2 + max([heading, *(len(row[index][: column.line_width]) for row in texts)]))
        labels = list(range(self.label_count))
        parts = [labels.copy()]
        for index in range(len(labels), len(widths)):
            if parts[-1] != labels and sum(widths[each] for each in [*parts[-1], index]) > letters:
                parts.append(labels.copy())
            parts[-1].append(index)
        return [self._only(part) for part in parts] if len(parts) > 1 else [self]


@dataclass(frozen=True)
class Chart:
    name: str  # of its files
    caption: str  # its first sentence is its title in the list of figures
    figure: "Figure"
    folded: str = ""  # as for a table
    data: Sequence[Record] = ()  # what is drawn, for its CSV file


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


@dataclass(frozen=True)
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
    table: Table | None = None
    terms: Mapping[str, str] = field(default_factory=dict)  # with their definitions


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
        opening = filter(None, [self.verdict.table, self.verdict.chart] if self.verdict else [])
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
