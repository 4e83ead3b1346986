"""Replaces the files of a report, all of them or none."""

import json
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from fgpbench.errors import InputError
from fgpbench.store import files
from fgpbench.store.folder import REPORT_LIST, report_files


def check_writable(folder: Path) -> None:
    """So that it is found out before the work, and not after it."""
    with _staging(folder):
        pass


def publish(folder: Path, contents: Mapping[str, bytes]) -> None:
    """`folder` holds the results. The files take their places in the order given, and users' own files stay."""
    listed = folder / REPORT_LIST
    # The list goes in first, so that not even a kill leaves a file unlisted.
    new = {listed: json.dumps(sorted(contents), indent=0).encode() + b"\n"}
    new |= {listed.parent / name: content for name, content in contents.items()}
    stale = [path for path in report_files(folder) if path not in new]

    with _staging(folder) as staging:
        drafts = {path: staging / f"new-{number}" for number, path in enumerate(new)}
        for path, draft in drafts.items():
            draft.write_bytes(new[path])
        backups = {path: staging / f"old-{number}" for number, path in enumerate([*stale, *new]) if path.is_file()}
        for path, backup in backups.items():
            with _blaming(path):
                shutil.copy2(path, backup)

        with ExitStack() as undo:
            for path in [*stale, *new]:
                undo.callback(_restore, path, drafts.get(path), backups.get(path))
                with _blaming(path):
                    _change(path, drafts.get(path))
            undo.pop_all()


def _change(path: Path, draft: Path | None) -> None:
    if draft is None:
        files.remove(path)
    else:
        path.parent.mkdir(exist_ok=True)
        files.rename(draft, path)


def _restore(path: Path, draft: Path | None, backup: Path | None) -> None:
    """Undo `_change`, if it got as far as to change anything."""
    is_changed = not path.exists() if draft is None else not draft.exists()
    if is_changed:
        _change(path, backup)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise InputError(
            f"{path}: cannot replace it ({error.strerror}), so the report stays as it was. "
            "Close any program that has it open, or check its rights, and try again"
        ) from None


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """A folder inside the report's, so that its files can be renamed into place."""
    report = (folder / REPORT_LIST).parent
    staging = report / f".unfinished-{secrets.token_hex(4)}"
    try:
        staging.mkdir(parents=True)
        yield staging
    except OSError as error:
        raise InputError(
            f"{report}: cannot write the report there ({error.strerror}). Mend that, or copy the results elsewhere"
        ) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
