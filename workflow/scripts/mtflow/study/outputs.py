"""How rules name their results.

Outputs are flagged `update`, so that Snakemake keeps the old file until a job has replaced it.
"""

import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from snakemake.io import report
from snakemake.ioflags import update

from mtflow.code_locations import RULES
from mtflow.jobs.result_files import fingerprint_in


class Outputs:
    def __init__(self, folder: Path, formats: Iterable[str]) -> None:
        self._folder = folder
        self._formats = sorted({*formats, "png"})  # pages and the report show the PNG
        self.for_print = next(x for x in ("pdf", "svg", "png") if x in self._formats)
        self._declared: list[str] = []
        self._figures: list[str] = []

    def figures_by_number(self) -> list[str]:
        """The names of all that rules have declared so far."""
        return sorted(self._figures, key=lambda name: name.partition("_")[0])

    def newly_declared(self) -> list[str]:
        """Every output that a rule has named since this was last called."""
        declared, self._declared = self._declared, []
        return declared

    def _output(self, path: str | Path) -> str:
        self._declared.append(str(path))
        return update(str(path))

    def table(self, name: str) -> str:
        """As an input."""
        return str(self._folder / "tables" / f"{name}.parquet")

    def picture(self, name: str) -> str:
        """A figure's PNG, as an input."""
        return str(self._folder / "figures" / f"{name}.png")

    def figure_files(self, name: str) -> list[str]:
        """In each format, as inputs."""
        return [str(self._folder / "figures" / f"{name}.{each}") for each in self._formats]

    def new_tables(self, *names: str) -> list[str]:
        return [self._output(self.table(name)) for name in names]

    def csv(self, name: str) -> str:
        return self._output(self._folder / "tables" / f"{name}.csv")

    def figure(self, name: str) -> list[str]:
        """The report shows the PNG; the other formats lie beside it."""
        self._figures.append(name)
        return [
            _reported(path, "Figures", "Figure") if path == self.picture(name) else path
            for path in map(self._output, self.figure_files(name))
        ]

    def page(self, name: str) -> str:
        return _reported(self._output(self._folder / "pages" / f"{name}.html"), "Tables", "Page")


def caption_of(name: str) -> Path:
    return RULES.parent / "report" / f"{re.sub(r'_gamma_.*', '', name)}.rst"


def _reported(output: str, category: str, label: str) -> str:
    """With the caption of that name in workflow/report, if there is one."""
    path = Path(output)
    caption = caption_of(path.stem)
    title = re.sub(r"^fig(\w+?)_", r"\1: ", path.stem).replace("_gamma_", ", γ = ")
    return report(
        output,
        caption=str(caption) if caption.exists() else None,
        category=_if_current(category),
        labels={label: title.replace("_", " ")},
    )


def _if_current(category: str) -> Callable[..., str]:
    """Making a report runs no job, so it would otherwise package whatever is there."""

    def checked(wildcards: Any, output: Any, params: Any) -> str:
        expected = params.get("fingerprint")
        for path in output:
            if expected and Path(path).exists() and fingerprint_in(path) != expected:
                sys.exit(
                    f"Error: {path} is out of date for this config and code. Run the workflow "
                    "first, and give the report the same --configfile and --config."
                )
        return category

    return checked
