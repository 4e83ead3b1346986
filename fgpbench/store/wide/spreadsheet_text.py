"""Keeps a spreadsheet from running users' text as a formula."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def inert(text: str) -> str:
    """With an apostrophe in front, where it needs one. A negative number is safe as it is."""
    is_number = text.removeprefix("-").replace(".", "", 1).isdecimal()
    return "'" + text if text.startswith(_FORMULA_STARTS) and not is_number else text
