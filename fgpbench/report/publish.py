"""Replaces the files of a report, all of them or none."""

import json
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from fgpbench.errors import InputError
from fgpbench.store import files
from fgpbench.store.folder import listed_files

PAGE = "index.html"
_LIST = "files.json"


def check_writable(directory: Path) -> None:
    """So that it is found out before the work, and not after it."""
    with _staging(directory):
        pass


def check_replaceable(directory: Path, names: Iterable[str] = ()) -> None:
    """For a directory that the user names: only an earlier report's files may stand where the new ones will."""
    earlier = listed_files(directory) if _lists_a_page(directory / _LIST) else []
    for name in (PAGE, _LIST, *names):
        path = directory / name
        if path.exists() and path not in earlier:
            raise InputError(f"{path}: fgpbench did not write it, and a report would replace it. Give another folder")


def _lists_a_page(listed: Path) -> bool:
    try:
        names = json.loads(listed.read_bytes())
    except (OSError, ValueError):
        return False
    return isinstance(names, list) and PAGE in names


def publish(directory: Path, contents: Mapping[str, bytes]) -> None:
    """The files take their places in the order given, and users' own files stay."""
    listed = directory / _LIST
    # The list goes in first, so that not even a kill leaves a file unlisted.
    new = {listed: json.dumps(sorted(contents), indent=0).encode() + b"\n"}
    new |= {directory / name: content for name, content in contents.items()}
    stale = [path for path in listed_files(directory) if path not in new]

    with _staging(directory) as staging:
        drafts = {path: staging / f"new-{number}" for number, path in enumerate(new)}
        for path, draft in drafts.items():
            draft.write_bytes(new[path])
        backups = {path: staging / f"old-{number}" for number, path in enumerate([*stale, *new]) if path.is_file()}
        for path, backup in backups.items():
            with _naming_in_errors(path):
                shutil.copy2(path, backup)

        with ExitStack() as undo:
            for path in [*stale, *new]:
                undo.callback(_restore, path, drafts.get(path), backups.get(path))
                with _naming_in_errors(path):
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
def _naming_in_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise InputError(
            f"{path}: cannot replace it ({error.strerror}), so the report stays as it was. "
            "Close any program that has it open, or check its rights, and try again"
        ) from None


@contextmanager
def _staging(directory: Path) -> Iterator[Path]:
    """A folder inside the report's, so that its files can be renamed into place."""
    try:
        with files.scratch_folder(directory) as staging:
            yield staging
    except OSError as error:
        raise InputError(
            f"{directory}: cannot write the report there ({error.strerror}). Fix that, or use another folder"
        ) from None
