"""Rows of cells as aligned text, as CSV and as HTML. Names stay plain text in each."""

from __future__ import annotations

import csv
import html
import io
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain


def csv_text(name: str) -> str:
    """A name as a CSV cell that a spreadsheet shows as text, and does not run as a formula."""
    return f"'{name}" if name.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else name


def tidy_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Numbers in full and names as text, whatever a spreadsheet would make of them."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [csv_text(cell) if isinstance(cell, str) else cell for cell in row] for row in chain([columns], rows)
    )
    return text.getvalue()


def html_table(title: str, rows: Sequence[Sequence[str]]) -> str:
    """Rows as an HTML table, with the first as its header."""
    body = "".join(
        "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(rows, ["th"] + ["td"] * (len(rows) - 1), strict=True)
    )
    return f"<table><caption>{html.escape(title)}</caption>{body}</table>"


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Rows as columns of text: the first `left` flush left, and the others flush right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [cell + pads[k] if k < left else pads[k] + cell for k, cell in enumerate(row)]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))
