"""Machine code on disk. Neither a damaged file nor a folder that cannot be written stops a run."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_BESIDE_THE_KERNELS = Path(__file__).parents[1] / "__pycache__"
_SUFFIX = ".kernel"
_DIGEST_SIZE = hashlib.sha256().digest_size


def read(name: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / f"{name}{_SUFFIX}").read_bytes()
            code = stored[_DIGEST_SIZE:]
            if stored[:_DIGEST_SIZE] == hashlib.sha256(code).digest():
                return code
    return None


def write(name: str, code: bytes) -> None:
    """Into the first folder that takes it. Other processes may be writing the same file."""
    for folder in _folders():
        unfinished = folder / f"{os.urandom(8).hex()}.tmp"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(hashlib.sha256(code).digest() + code)
            unfinished.replace(folder / f"{name}{_SUFFIX}")
        except OSError:
            with suppress(OSError):
                unfinished.unlink()
        else:
            return


def has_any(prefix: str) -> bool:
    return any(any(folder.glob(f"{prefix}*{_SUFFIX}")) for folder in _folders())


def _folders() -> Iterator[Path]:
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(named, "fgpbench")
        return
    yield _BESIDE_THE_KERNELS
    from platformdirs import user_cache_path

    yield user_cache_path("fgpbench", appauthor=False)
