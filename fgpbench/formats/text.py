"""The one place that reads typed files, however an editor saved them."""

import codecs
import os
import re
import unicodedata
from pathlib import Path
from typing import Any

from fgpbench.errors import InputError
from fgpbench.formats.typed_toml import parse_toml

MAX_FILE_BYTES = 256 * 2**20

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Western text has no long run of accents, no UTF-8 within it, and no symbol before a backslash.
_NON_WESTERN_BYTES = re.compile(rb"[\xa1-\xff]{4}|\xc3[\x80-\xbf]|\xe2[\x80-\x89][\x80-\xbf]|[\x81-\xbf]\\")
_UNDEFINED_WESTERN_BYTE = re.compile(rb"[\x81\x8d\x8f\x90\x9d]")
# Shift-JIS starts its common characters with the bytes that Windows-1252 has for quotes, dashes and a few letters.
_SHIFT_JIS_LEAD = re.compile(rb"[\x81-\x9f]")
_WESTERN_USES = re.compile(
    rb'\x93[^\x93\x94"]*+\x94|\x84[^\x84\x93"]*+\x93|\x91[^\x91\x92"]*+\x92'  # a pair of quotes
    rb"|[\x8a\x8c\x8e\x92\x96\x97\x9a\x9c\x9e][A-Za-z]"  # a letter, an apostrophe or a dash inside a word
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_toml(path: Path) -> dict[str, Any]:
    """Read a problem or experiment file. Errors leave out the path, so wrap the call in `located(path)`."""
    return parse_toml(decode(read_bytes(path)))


def as_list(value: Any) -> list[Any]:
    """A single value may stand where a list is expected."""
    return list(value) if isinstance(value, list | tuple) else [value]


def checked_path(entry: str, path: object) -> str:
    """The text of a path that a caller gave."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f'{entry}: give a path, such as "plant.toml", not {type(path).__name__}')
    return os.fsdecode(path)


def read_bytes(path: Path) -> bytes:
    """The content of a file that is within the size limit."""
    try:
        if path.is_dir():
            raise InputError("this is a folder. Give the name of a file")
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe states no size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        if not str(path).isprintable():
            raise InputError("no such file. A backslash is special in double quotes: write the path with /") from None
        if isinstance(error, FileNotFoundError):
            raise InputError("no such file. Check its name and folder") from None
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    check_size(len(content))
    if not content.strip():
        raise InputError("the file is empty. Check that it was saved")
    return content


def check_size(size: int, what: str = "the file") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{what} is larger than the limit of {MAX_FILE_BYTES / 2**20:g} MiB. "
            "Build a problem of this size from arrays, with fgpbench.Problem"
        )


def decode(content: bytes) -> str:
    """Text with no byte-order mark, with \\n for every line end, and with accents composed (NFC)."""
    text = _decoded(content).lstrip("\ufeff").removesuffix("\x1a")  # DOS tools end a file with Ctrl-Z
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    return unicodedata.normalize("NFC", text)


def _decoded(content: bytes) -> str:
    wide = _wide_encoding(content)
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        text = content.decode(wide or "utf-8")
        is_unicode = True
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
        is_unicode = False
    if _CONTROL_CHARACTER.search(text) or (wide and not is_unicode):
        raise InputError("this is not a text file. Save it as plain text, in UTF-8")
    if not is_unicode:
        _refuse_other_code_pages(content)
    return text


def _refuse_other_code_pages(content: bytes) -> None:
    """Nearly any bytes decode as Windows-1252, so look at what they would say. A comment may say anything."""
    may_be_shift_jis = _decodes(content, "cp932")
    for number, line in enumerate(content.splitlines(), 1):
        code = line.partition(b"#")[0]
        is_foreign = _NON_WESTERN_BYTES.search(code) or _UNDEFINED_WESTERN_BYTE.search(line)
        looks_japanese = may_be_shift_jis and _SHIFT_JIS_LEAD.search(_WESTERN_USES.sub(b"", code))
        if is_foreign or looks_japanese:
            guess = ", and may be Shift-JIS" if may_be_shift_jis and _SHIFT_JIS_LEAD.search(line) else ""
            raise InputError(
                f"line {number}: the text is neither UTF-8 nor Windows-1252{guess}. Save the file as UTF-8"
            )


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # With no mark, the zero bytes of ASCII characters give away the width and the byte order.
    head = content[:4096]
    if 0 not in head:
        return None
    zeros = [head[offset::4].count(0) for offset in range(4)]
    order = "le" if zeros[1] + zeros[3] > zeros[0] + zeros[2] else "be"
    bits = 32 if min(zeros[1], zeros[2]) > len(head) / 8 else 16
    return f"utf-{bits}-{order}"


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")
