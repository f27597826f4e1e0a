"""The one place where input files are found, read and decoded."""

from __future__ import annotations

import contextlib
import os
import re
import tomllib
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..errors import EarthlineWarning, InputError
from . import limits
from .code_pages import decode

Warn = Callable[[str], None]

_ODD_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None})
# tomllib needs time and memory that grow as the square of a dotted key's length.
_ENDLESS_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+')[ \t]*+){40}"""
)


def _issue(message: str) -> None:
    warnings.warn(message, EarthlineWarning, stacklevel=3)


def read_text(path: str | os.PathLike[str], limit: int = limits.TEXT_BYTES, warn: Warn = _issue) -> str:
    """A file's text with "\\n" line ends. `warn` is told if its code page had to be guessed."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    data = bytearray()
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe or a device has no size to ask for.
            while size <= limit and (block := file.read(limits.MEGABYTE)):
                data += block
                size = len(data)
    except (OSError, ValueError) as fault:
        raise InputError(f"cannot read {path}: {getattr(fault, 'strerror', None) or fault}") from None
    if size > limit:
        raise InputError(f"{path} is too large; the limit is {limit // limits.MEGABYTE} MB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a spreadsheet, a document or an archive; save it as plain text or CSV")
    try:
        text, guessed = decode(data)
    except UnicodeError:
        raise InputError(f"{path} is not text in Unicode or in a known code page; save it as UTF-8") from None
    if guessed:
        sample = re.search(r"[A-Za-z]{0,10}[^\0-\x7f][\w ]{0,20}", text)
        warn(
            f"{path} is not in UTF-8, and its encoding is taken to be {guessed}"
            f"{f', which gives {sample[0].strip()!r}' if sample else ''}; "
            "save it as UTF-8 to be sure of its words"
        )
    return re.sub(r"\r\r?\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))


def read_toml(path: str | os.PathLike[str], warn: Warn = _issue) -> dict[str, Any]:
    """A TOML file's tables. A fault is reported with the line that holds it."""
    doubts: list[str] = []
    text = read_text(path, warn=doubts.append)
    # A comment changes nothing, however it is read.
    if doubts and not re.sub(r"""(?m)^[ \t]*#.*|#[^"'\n]*$""", "", text).isascii():
        warn(doubts[0])
    if _ENDLESS_KEY.search(text):
        raise InputError(f"{path} has a key that is nested too deeply")
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            # Text pasted from a page brings spaces that look plain, but are not TOML's.
            return tomllib.loads(text.translate(_ODD_SPACES))
    except RecursionError:
        raise InputError(f"{path} has lists or tables that are nested too deeply") from None
    except ValueError as fault:
        raise InputError(f"{path} is not valid TOML: {fault}{_quoted_line(text, str(fault))}") from None


def find_file(name: str, folder: Path) -> Path:
    """The file that another one names, perhaps with Windows' backslashes and in the wrong letter case.

    Only a regular file is given, since a pipe that nobody writes to would never end.
    """
    found = folder / name
    if not os.path.exists(found):
        found = folder
        for part in Path(name.replace("\\", "/")).parts:
            found = _entry(found, part)
    if not os.path.isfile(found):
        raise InputError(f"there is no file {name!r} (looked for {found})")
    return found


def named_files(path: Path) -> list[Path]:
    """The surveys and soil tables that a case file names, as far as they exist."""

    def names(node: object) -> Iterator[str]:
        for key, value in node.items() if isinstance(node, dict) else ():
            if isinstance(value, str) and key.strip().lower() in ("file", "table"):
                yield value
            for item in value if isinstance(value, list) else [value]:
                yield from names(item)

    # A fault here is met again, and reported, when the case is loaded.
    found = []
    with contextlib.suppress(InputError):
        for name in names(read_toml(path, lambda _: None)):
            found.append(find_file(name, path.parent))
    return found


def _entry(folder: Path, name: str) -> Path:
    if os.path.exists(folder / name) or not os.path.isdir(folder):
        return folder / name
    matches = sorted(entry for entry in os.listdir(folder) if entry.casefold() == name.casefold())
    if len(matches) > 1:
        raise InputError(f"{name!r} is ambiguous: {folder} holds {' and '.join(matches)}")
    return folder / (matches[0] if matches else name)


def _quoted_line(text: str, message: str) -> str:
    """The line that a TOML error points at, with a hint for the usual mistakes."""
    if not (place := re.search(r"at line (\d+)", message)):
        return ""
    line = text.split("\n")[int(place[1]) - 1].strip()[:120]
    hint = ""
    if re.search("[“”‘’„]", line):
        hint = "; use straight quotes"
    elif re.search(r'=\s*"[^"]*\\', line):
        hint = "; write a path with / or in 'single quotes'"
    elif re.search(r"=\s*[-+]?\d+,\d", line):
        hint = '; write 1.5, or "1,5" in quotes'
    elif re.search(r"[=\[,]\s*(?:[-+]?[\d.]+\s*(?![eE][-+\d])[^\W\d_]|(?<==\s)[^\W\d])", line):
        hint = '; a name or a value with a unit goes in quotes, as in "15 mm"'
    return f": {line!r}{hint}"
