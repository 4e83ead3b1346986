"""The arguments of the commands that read result folders. Each imports its work only when it runs."""

from pathlib import Path
from typing import Annotated

import typer

import fgpbench

app = typer.Typer()

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")]


@app.command()
def report(
    folder: Folder,
    baseline: Annotated[
        str | None, typer.Option(metavar="METHOD", help="The method that the others are set against. [default: shih]")
    ] = None,
) -> None:
    """Write DIR/report/index.html, with figures and tables."""
    from fgpbench.cli.display import say
    from fgpbench.store.folder import tidy
    from fgpbench.store.manifest import read_manifest
    from fgpbench.store.results import open_results

    tidy(folder)
    if read_manifest(folder).kind == "run":
        for gap in open_results(folder).gaps():
            say(f"warning: {gap}")
    print(fgpbench.write_report(folder, baseline=baseline))


@app.command()
def rows(
    folder: Folder,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="A name that ends in .csv or .parquet.")],
) -> None:
    """Write the rows as one flat table, with a column for each name."""
    from fgpbench.store.folder import tidy
    from fgpbench.store.wide.export import export_rows

    tidy(folder)
    row_count, column_count = export_rows(folder, out)
    print(f"Wrote {out}. Rows: {row_count:,}. Columns: {column_count:,}.")
