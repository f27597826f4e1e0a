"""Rows of cells as aligned text, as CSV and as HTML. Names stay plain text in each."""

from __future__ import annotations

import csv
import html
import io
import unicodedata
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import chain, zip_longest

MISSING = "–"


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


def html_row(tag: str, cells: Sequence[str], attributes: Iterable[str] = ()) -> str:
    """A row of `th` or `td` elements, each with its attributes, if any are given."""
    pairs = zip_longest(cells, attributes, fillvalue="")
    return "<tr>" + "".join(f"<{tag}{own}>{html.escape(cell)}</{tag}>" for cell, own in pairs) + "</tr>"


def html_table(title: str, rows: Sequence[Sequence[str]]) -> str:
    """Rows as an HTML table, with the first as its header."""
    body = "".join(html_row("td" if k else "th", row) for k, row in enumerate(rows))
    return f"<table><caption>{html.escape(title)}</caption>{body}</table>"


def text_width(text: str) -> int:
    """The columns that the text takes in a terminal. It loads no library, so that `solve` starts quickly."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def aligned(
    rows: Sequence[Sequence[str]],
    left: Container[int] = (0,),
    *,
    ruled: bool = False,
    width: Callable[[str], int] = text_width,
) -> str:
    """Rows as columns of text: those numbered in `left` flush left, and the others flush right.

    If `ruled`, dashes part the first row from the rest.
    """
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    if ruled:
        # A last column of remarks may be far wider than the screen; its rule need not be.
        last = min(widths[-1], max(len(rows[0][-1]), 12))
        rows = [rows[0], ["-" * count for count in (*widths[:-1], last)], *rows[1:]]
    lines = []
    for row in rows:
        pads = [" " * (count - width(cell)) for cell, count in zip(row, widths, strict=True)]
        cells = [cell + pads[k] if k in left else pads[k] + cell for k, cell in enumerate(row)]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)
