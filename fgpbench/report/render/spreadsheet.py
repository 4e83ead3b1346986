"""Tables as CSV, with plain numbers: a share is a fraction, and an interval takes two columns."""

import csv
import io
from typing import Any

from fgpbench.report.document import Table
from fgpbench.report.notation import Interval, is_absent
from fgpbench.store.wide.spreadsheet_text import inert


def csv_table(table: Table) -> str:
    columns: list[list[Any]] = []
    for index, column in enumerate(table.columns):
        values = [row[index] for row in table.rows]
        if any(isinstance(value, Interval) for value in values):
            for side, end in enumerate(Interval._fields):
                columns.append([f"{column.label}, {end}", *(value[side] if value else None for value in values)])
        else:
            columns.append([column.label, *values])
    sink = io.StringIO()
    csv.writer(sink).writerows(map(_field, row) for row in zip(*columns, strict=True))
    return sink.getvalue()


def _field(value: Any) -> str:
    if is_absent(value):
        return ""
    return inert(value) if isinstance(value, str) else f"{value:z.10g}"
