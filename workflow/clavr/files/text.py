"""Text files as people save them."""

import codecs
from contextlib import suppress
from pathlib import Path

from clavr.core.errors import ClavrError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, limit_mb: int) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""
    try:
        with path.open("rb") as file:
            content = file.read(limit_mb * 2**20 + 1)
    except OSError as error:
        raise ClavrError(f"{path}: {error.strerror}. Check the path.") from None
    if len(content) > limit_mb * 2**20:
        raise ClavrError(f"{path}: larger than the limit of {limit_mb} MB. Is it the right file?")
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise ClavrError(f"{path}: not a text file. Save it as plain text in UTF-8.")


def encoding_of(head: bytes) -> str | None:
    """The encoding of a file that starts so, or None if it is no text."""
    for encoding in _encodings(head):
        with suppress(UnicodeError):
            text = codecs.getincrementaldecoder(encoding)().decode(head)
            if text.count("\0") <= len(text) // 100:  # a stray one spoils only its own line
                return encoding
    return None


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return [encoding]
    if b"\0" in content[:2]:  # UTF-16 without its mark
        return ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    return ["utf-8-sig", "cp1252"]


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running a CSV cell as a formula.

    >>> spreadsheet_text("=1+1")
    "'=1+1"
    """
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
