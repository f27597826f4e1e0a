"""One self-contained HTML page for any outcome, with its figures and tables as files for a paper."""

from __future__ import annotations

import base64
import io
import os
import platform
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import metadata, resources
from pathlib import Path
from typing import TYPE_CHECKING

from ...atomic import write_atomically
from ...errors import InputError
from ...tables.document import Table, document
from ...version import VERSION
from ..solves import Failure, Tally, run_here, unwatched

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..parallel.pool import Pool

FIGURE_FORMATS = ("pdf", "svg", "png")
_MEDIA = {"svg": "image/svg+xml", "png": "image/png"}
_LIBRARIES = ("numpy", "scipy", "scikit-fem", "gmsh", "shapely", "matplotlib")


@dataclass(frozen=True)
class Drawing:
    """A figure that is drawn when it is needed, in whichever process. A `dense` one is shown as PNG."""

    name: str
    caption: str
    draw: Callable[[], Figure]
    wide: bool = False
    dense: bool = False

    @property
    def shown_as(self) -> str:
        return "png" if self.dense else "svg"

    def render(self, also: str | None) -> dict[str, bytes]:
        """The image for the page, and one in the format `also`."""
        figure, images = self.draw(), {}
        for form in {self.shown_as, also or self.shown_as}:
            image = io.BytesIO()
            figure.savefig(image, format=form, dpi=110 if self.dense else 200)
            images[form] = image.getvalue()
        return images


@dataclass(frozen=True)
class Section:
    """A heading, and under it paragraphs, tables, drawings, and listings as (title, text)."""

    title: str
    text: Sequence[str] = ()
    tables: Sequence[Table] = ()
    drawings: Sequence[Drawing] = ()
    listings: Sequence[tuple[str, str]] = ()
    opening: Sequence[Drawing] = ()
    """Drawings that come before all else."""


@dataclass(frozen=True)
class Report:
    """A verdict and the evidence for it. `passed` is None where there was no limit to meet."""

    title: str
    verdict: Sequence[str]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    passed: bool | None = None

    def figures(self) -> dict[str, Figure]:
        """Every figure by name, to restyle or save."""
        return {name: drawing.draw() for name, drawing in self._drawings().items()}

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        figures: str | None = None,
        folder: str | os.PathLike[str] | None = None,
        progress: Tally = unwatched,
        pool: Pool | None = None,
    ) -> list[str]:
        """Write the page, and return a warning for each figure that could not be drawn.

        Given a `folder`, or a format for `figures` ("pdf", "svg" or "png"), each figure is saved too, and
        each table as LaTeX, in `figures/` and `tables/` under it. By default the folder of report.html is
        report-files, and a figure has the format that it has in the page.
        """
        check_figure_format(figures)
        page = Path(path)
        if folder is None and figures:
            folder = page.with_name(f"{page.stem}-files")
        drawings = self._drawings()
        # The slow ones go first, so that no worker is left with one at the end.
        order = sorted(drawings, key=lambda name: not drawings[name].dense)
        tasks = ((name, partial(drawings[name].render, figures)) for name in order)
        images: dict[str, Mapping[str, bytes] | Failure] = {}
        progress(0, len(drawings), "drawing")
        for name, image in (run_here if pool is None else pool.run)(tasks):
            images[name] = image
            progress(len(images), len(drawings), "drawing")
            if folder is not None and not isinstance(image, Failure):
                form = figures or drawings[name].shown_as
                write_atomically(Path(folder, "figures", f"{name}.{form}"), image[form])
        if folder is not None:
            self._save_tables(Path(folder, "tables"))
        write_atomically(page, self._html({id(drawings[name]): image for name, image in images.items()}))
        return [
            f"{name} is not drawn: {image.cause}"
            for name, image in images.items()
            if isinstance(image, Failure)
        ]

    def _save_tables(self, folder: Path) -> None:
        tables = [table for section in self.sections for table in section.tables if table.rows]
        for name, table in zip(_file_names([table.name for table in tables]), tables, strict=True):
            write_atomically(folder / f"{name}.tex", table.to_latex() + "\n")

    def _drawings(self) -> dict[str, Drawing]:
        drawings = [drawing for section in self.sections for drawing in (*section.opening, *section.drawings)]
        return dict(zip(_file_names([drawing.name for drawing in drawings]), drawings, strict=True))

    def _html(self, images: Mapping[int, Mapping[str, bytes] | Failure]) -> str:
        import jinja2

        def picture(drawing: Drawing) -> dict[str, str]:
            image = images[id(drawing)]
            if isinstance(image, Failure):
                return {"fault": image.cause}
            data = base64.b64encode(image[drawing.shown_as]).decode()
            return {"source": f"data:{_MEDIA[drawing.shown_as]};base64,{data}"}

        source = (resources.files(__package__) / "templates" / "report.html").read_text(encoding="utf-8")
        template = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(
            source
        )
        return template.render(report=self, picture=picture, versions=", ".join(_versions()))


class Reportable(ABC):
    """An outcome that shows as tables in a terminal, a notebook or a paper, and has a report."""

    @abstractmethod
    def verdict(self) -> list[str]:
        """What it all comes to, in sentences."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """The main tables."""

    @abstractmethod
    def report(self) -> Report:
        """The full report, to `save` as one HTML file."""

    def to_markdown(self) -> str:
        """The tables and the verdict as Markdown."""
        return document("markdown", self.tables(), self.verdict())

    def to_latex(self) -> str:
        """The tables and the verdict as LaTeX."""
        return document("latex", self.tables(), self.verdict())

    def __repr__(self) -> str:
        return document("table", self.tables(), self.verdict())

    def _repr_html_(self) -> str:
        return document("html", self.tables(), self.verdict())


def check_figure_format(form: str | None) -> None:
    """Raise InputError unless figures can be saved in this format."""
    if form is not None and form not in FIGURE_FORMATS:
        raise InputError(f"figures: unknown format {form!r}; use {', '.join(FIGURE_FORMATS)}")


def unique(names: Sequence[str]) -> list[str]:
    """The names, with a number after each repeat."""
    taken: dict[str, None] = {}
    for name in names:
        candidates = (f"{name}-{k}" if k > 1 else name for k in range(1, len(names) + 2))
        taken[next(candidate for candidate in candidates if candidate not in taken)] = None
    return list(taken)


def _file_names(names: Sequence[str]) -> list[str]:
    """Names that any file system and LaTeX's \\input accept, all different."""
    return unique([re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[-100:] for name in names])


def _versions() -> Iterator[str]:
    yield f"Earthline {VERSION}"
    yield f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    for library in _LIBRARIES:
        try:
            yield f"{library} {metadata.version(library)}"
        except metadata.PackageNotFoundError:
            continue
