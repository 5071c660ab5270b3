"""Bytes to text."""

import codecs
import re
from pathlib import Path

from festivpy.errors import InputError
from festivpy.inputs.tables.problems import warn

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ADVICE = 'set files.encoding (such as "cp1250") or save the file as UTF-8'


def decode(path: Path, data: bytes, encoding: str | None) -> str:
    """What the file itself marks wins, so one `files.encoding` suits a folder of mixed files."""
    try:
        text = _decode(path, data, encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{path}: cannot be decoded ({error}); {_ADVICE}") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path}: not a text file; save it as CSV or .xlsx")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(path: Path, data: bytes, encoding: str | None) -> str:
    for mark, marked in _MARKS:
        if data.startswith(mark):
            return data.decode(marked)
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        if encoding or 0 in head:
            return data.decode(encoding or "latin-1")
        guess = _code_page(data)
        text = data.decode(guess)
        word = re.search(r"\w*[^\x00-\x7f]\w*", text[max(error.start - 40, 0) :])
        row = data.count(b"\n", 0, error.start) + 1
        example = f", which gives {word.group()!r}" if word else ""
        warn(f"{path}, row {row}: not UTF-8, so read as {guess}{example}; if wrong, {_ADVICE}")
        return text


def _code_page(data: bytes) -> str:
    # Detectors are unreliable on a few accented names. Other scripts show as runs of high bytes.
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = [f"cp{page}" for page in (*range(1250, 1259), 932, 949, 950)]
    best = from_bytes(data, cp_isolation=[*pages, "gb18030"]).best()
    if best is None:
        raise UnicodeError("no Windows code page fits")
    return best.encoding
