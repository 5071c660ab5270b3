"""Bytes to text."""

import codecs
import re
from pathlib import Path

from festivpy.errors import InputError
from festivpy.tables.problems import warn

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{page}" for page in (*range(1250, 1259), 932, 949, 950)), "gb18030"]
# A run of high bytes, a byte that cp1252 lacks, or UTF-8 accents in a damaged file.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|\xc3[\x80-\xbf]")


def decode(path: Path, data: bytes, encoding: str | None) -> str:
    """`encoding` is used only if the file is not Unicode, so a folder may mix encodings."""
    try:
        text = _decode(path, data, encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{path}: cannot be decoded ({error}); {_advice(path)}") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path}: not a text file; save it as CSV or .xlsx")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _advice(path: Path) -> str:
    if {".toml", ".json"}.intersection(map(str.lower, path.suffixes)):
        return "save the file as UTF-8"
    return 'set files.encoding (such as "cp1250") or save the file as UTF-8'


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
        return _decode_code_page(path, data, row=data.count(b"\n", 0, error.start) + 1)


def _decode_code_page(path: Path, data: bytes, row: int) -> str:
    """Isolated accents are taken as Western. Nothing tells other code pages apart reliably."""
    if _NOT_WESTERN.search(data):
        from charset_normalizer import from_bytes

        likely = [match.encoding for match in from_bytes(data, cp_isolation=_CODE_PAGES)]
        hint = f" (perhaps {' or '.join(likely[:3])})" if likely else ""
        raise InputError(f"{path}, row {row}: the text is not UTF-8{hint}; {_advice(path)}")
    text = data.decode("cp1252")
    at = next(k for k, byte in enumerate(data) if byte > 127)
    word = text[max(at - 10, 0) : at + 10]
    where = f"{path}, row {row}"
    warn(f"{where}: not UTF-8, so read as cp1252, giving {word!r}; if wrong, {_advice(path)}")
    return text
