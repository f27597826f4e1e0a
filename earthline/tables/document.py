"""A table of text, and its forms for the terminal, Markdown, LaTeX and HTML. Names stay literal in each."""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .plain import MISSING, aligned, html_row

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a row's closing \\, LaTeX would read these as its options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    MISSING: "--",
    "−": "$-$",
    "Ω": r"$\Omega$",
    "µ": r"$\mu$",
    "μ": r"$\mu$",
    "σ": r"$\sigma$",
    "ρ": r"$\rho$",
    "ω": r"$\omega$",
    "ε": r"$\varepsilon$",
    "δ": r"$\delta$",
    "π": r"$\pi$",
    "√": r"$\surd$",
    "²": "$^2$",
    "·": r"$\cdot$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}
_NUMBER = re.compile(r"(! )?[-+−]?\d[\d,.]*(e[-+]?\d+)?( ?(%|[kM]?Hz|m?s|min))?")


@dataclass(frozen=True)
class Table:
    """Cells that are formatted already. `name` is the stem of the file that the table is saved to."""

    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def to_text(self) -> str:
        """Aligned columns. Nothing is wrapped or cut, so a pipe gets every digit."""
        from rich.cells import cell_len

        rows = [[one_line(cell) for cell in row] for row in (self.columns, *self.rows)]
        left = [k for k, right in enumerate(self._numeric()) if not right]
        lines = [one_line(self.title), aligned(rows, left, ruled=True, width=cell_len)]
        return "\n".join([*lines, one_line(self.note)] if self.note else lines)

    def to_markdown(self) -> str:
        """A pipe table under its title."""
        header, *rows = (f"| {' | '.join(map(markdown_text, row))} |" for row in (self.columns, *self.rows))
        rule = "|" + "".join("--:|" if right else "---|" for right in self._numeric())
        note = ["", markdown_text(self.note)] if self.note else []
        return "\n".join([f"**{markdown_text(self.title)}**", "", header, rule, *rows, *note])

    def to_latex(self) -> str:
        """A `table` environment that needs no package."""
        header, *rows = (" & ".join(map(latex_text, row)) + r" \\" for row in (self.columns, *self.rows))
        layout = "".join(
            "r" if right else "p{6cm}" if any(len(row[k]) > 40 for row in self.rows) else "l"
            for k, right in enumerate(self._numeric())
        )
        caption = latex_text(f"{self.title}. {self.note}".strip())
        opening = [r"\begin{table}", r"\centering\small", rf"\caption{{{caption}}}"]
        body = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
        return "\n".join([*opening, *body, r"\end{tabular}", r"\end{table}"])

    def to_html(self) -> str:
        """A `table` element, with the note after it."""
        styles = [f' style="text-align:{"right" if right else "left"}"' for right in self._numeric()]

        def line(tag: str, row: Sequence[str]) -> str:
            pairs = zip(row, styles, strict=True)
            return html_row(tag, row, (style + " class=prose" * (len(cell) > 40) for cell, style in pairs))

        body = "\n".join(line("td", row) for row in self.rows)
        return (
            f"<p class=title><strong>{html.escape(self.title)}</strong></p>\n<div class=scroll><table>"
            f"<thead>{line('th', self.columns)}</thead>\n<tbody>{body}</tbody></table></div>"
            + (f"\n<p class=note>{html.escape(self.note)}</p>" if self.note else "")
        )

    def _repr_html_(self) -> str:
        return self.to_html()

    def _numeric(self) -> list[bool]:
        """For each column, whether it holds only numbers, which line up on the right."""
        return [
            all(row[k] == MISSING or _NUMBER.fullmatch(row[k]) for row in self.rows)
            for k in range(len(self.columns))
        ]


def document(form: str, tables: Iterable[Table], sentences: Sequence[str]) -> str:
    """Tables and then the verdict, as "table" (plain text), "markdown", "latex" or "html"."""
    render, sentence = {
        "table": (Table.to_text, one_line),
        "markdown": (Table.to_markdown, lambda text: f"- {markdown_text(text)}"),
        "latex": (Table.to_latex, latex_text),
        "html": (Table.to_html, lambda text: f"<p>{html.escape(text)}</p>"),
    }[form]
    return "\n\n".join([*map(render, tables), "\n".join(map(sentence, sentences))]).rstrip() + "\n"


def one_line(text: str) -> str:
    """The text with a space for each line break or other control character."""
    return "".join(" " if unicodedata.category(sign) == "Cc" else sign for sign in text)


def markdown_text(text: str) -> str:
    """The text with nothing left that Markdown would act on."""
    return re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", html.escape(one_line(text), quote=False))


def latex_text(text: str) -> str:
    """The text with nothing left that LaTeX would act on."""
    return "".join(_LATEX.get(sign, sign) for sign in one_line(text))
