"""From a file's bytes to its text, in Unicode or in one of the older code pages."""

from __future__ import annotations

import codecs
import re

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# What Windows, DOS and Unix programs write. A short text cannot tell the rarer code pages from these.
_CODE_PAGES = (
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp866", "koi8-r", "koi8-u", "cp932", "euc-jp", "gb18030", "big5", "cp949"),
)
_WESTERN_LETTERS = "ÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÓÔÕÖØÚÜßàáâãäåæçèéêëìíîïñòóôõöøùúûüœ"
_WESTERN_SIGNS = re.compile(r"[°º²³]|[\xa0µ·±×§©®€£«»¿¡½¼¾ª–—‘’“”„…•]{1,2}")
# Words of one letter: à, é, è, å, their capitals, and ø for a diameter. With no more text after them, they
# are more likely the Cyrillic name of a phase.
_WESTERN_WORD = re.compile(
    "(?<![A-Za-z\udc80-\udcff])[\udce0\udce9\udce8\udce5\udcc0\udcc9\udcc8\udcd8\udcf8]"
    "(?= ?[0-9A-Za-z])(?![A-Za-z])"
)
_WORD = re.compile(r"[^\0-@\[-`{-\x7f]+")
_SAMPLE = 20_000


def decode(data: bytes | bytearray) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be guessed. A fault is a UnicodeError."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), None
    # With no mark, UTF-16 shows by the zero in every other byte.
    start = data[:400]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return data.decode(encoding), None
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError:
        # Byte by byte, since a file that two editors have saved may hold both encodings.
        escaped = data.decode("utf-8", "surrogateescape")
    if all(map(_is_western, set(_WORD.findall(_WESTERN_WORD.sub("", escaped))))):
        return escaped.translate(_WINDOWS_1252), None
    import chardet

    lines = [line for line in dict.fromkeys(bytes(data).splitlines()) if not line.isascii()]
    sample = b"\n".join(lines[:200]) if len(lines[0]) < _SAMPLE else lines[0]
    for guess in chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES):
        name = guess["encoding"] or "cp1252"
        if codecs.lookup(name).name == "cp1252":
            break
        try:
            return data.decode(name), name
        except UnicodeDecodeError:
            continue
    return escaped.translate(_WINDOWS_1252), "Windows-1252"


def _is_western(word: str) -> bool:
    """Whether Windows-1252 makes sense of a word: a sign, or an accent here and there among plain letters."""
    plain = len(re.findall("[A-Za-z]", word))
    for run in re.finditer("[\udc80-\udcff]+", word):
        text = run[0].translate(_WINDOWS_1252)
        if all(letter in _WESTERN_LETTERS for letter in text):
            if len(text) > min(plain, 2) or (len(text) == 2 and text.istitle()):
                return False
        # In Shift JIS, many a character looks like a quotation mark and one letter.
        elif not _WESTERN_SIGNS.fullmatch(text) or (text in "‘’“”•–—" and len(word) == 2 == run.end() + 1):
            return False
    return True
