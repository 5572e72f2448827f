"""The config's `figures`, checked before any job and handed to the rules that draw."""

from pathlib import Path
from typing import Any, NamedTuple

from mtflow.drawing.style_file import PARAM, StyleLine, read_style
from mtflow.freshness import snakemake_internals
from mtflow.study.job_environment import job_environment
from mtlength.config.schema import FigureSettings
from mtlength.errors import InputError, exiting_on_error
from mtlength.text import listed, nearest

_UNUSED = (
    "backend",
    "figure.autolayout",
    "figure.constrained_layout.use",
    "figure.dpi",
    "savefig.format",
)
_RANGES = {
    "figure.figsize": (2.5, 20, "inches for the width, as in `3.4, 2.5`"),
    "font.size": (4, 24, "points"),
    "lines.linewidth": (0.1, 10, "points"),
    "lines.markersize": (0.5, 20, "points"),
    "savefig.dpi": (50, 1200, "dots an inch"),
}


class FigureStyle(NamedTuple):
    values: dict[str, str]
    notes: list[str]

    def hand_to_rules(self, workflow: Any) -> None:
        """As a param, so that the figures' fingerprints hold it and the tables' do not."""
        for rule in snakemake_internals.our_rules(workflow, only_new=True):
            if self.values and any(str(path).endswith(".png") for path in rule.output):
                rule.set_params(**{PARAM: self.values})


def figure_style(workflow: Any, figures: FigureSettings) -> FigureStyle:
    """Exits on bad input. A cluster node need have neither the fonts nor the time to check."""
    notes = []
    if "png" not in figures.formats:
        notes.append("figures.formats leaves out png, but the pages need it, so it is written too.")
    if not figures.style:
        if Path("matplotlibrc").is_file():
            notes.append("matplotlibrc is not used. To use it, name it as figures.style.")
        return FigureStyle({}, notes)
    with exiting_on_error():
        lines = read_style(figures.style)
        values = {key: line.value for key, line in lines.items() if key not in _UNUSED}
        if snakemake_internals.is_main_process(workflow):
            with job_environment():  # in which Matplotlib has a folder that it can write to
                checked = check(lines)
            values, notes = values | checked.values, notes + checked.notes
    return FigureStyle(values, notes)


def check(lines: dict[str, StyleLine]) -> FigureStyle:
    """Gives any list of fonts without those that are missing, so that installing one redraws."""
    parsed = {key: _parsed(key, line) for key, line in lines.items() if key not in _UNUSED}
    notes = [
        f"{lines[key].place}: {key} is not used, as mtlength lays out and saves each figure."
        for key in _UNUSED
        if key in lines
    ]
    values: dict[str, str] = {}
    generic = [f"font.{name}" for name in parsed.get("font.family", ["sans-serif"])]
    for key in ("font.serif", "font.sans-serif", "font.monospace", "font.family"):
        if key in parsed and key not in (*generic, "font.family"):
            if "font.family" not in parsed:
                notes.append(f"{lines[key].place}: {key} needs `font.family: {key[5:]}` too.")
        elif key in parsed:
            found = _installed(parsed[key], lines[key].place)
            if skipped := parsed[key][: parsed[key].index(found[0])]:
                notes.append(
                    f"{lines[key].place}: the figures use {found[0]}, until you install "
                    f"{' or '.join(skipped)}."
                )
            if found != parsed[key]:
                values[key] = ", ".join(found)
    return FigureStyle(values, notes)


def _parsed(key: str, line: StyleLine) -> Any:
    import matplotlib as mpl

    if key not in mpl.rcParamsDefault:
        guess = nearest(key, mpl.rcParamsDefault)
        remedy = f"Did you mean {guess}?" if guess else "Delete the line."
        raise InputError(f"{line.place}: Matplotlib has no key {key}. {remedy}")
    try:
        (value,) = mpl.RcParams({key: line.value}).values()
    except Exception as error:  # a cycler is evaluated, and can fail in any way
        reason = str(error).removeprefix(f"Key {key}: ").rstrip(".")
        remedy = (
            "Write colours without #, which starts a comment"
            if "color" in key + line.value
            else "Correct it"
        )
        raise InputError(
            f"{line.place}: {key} cannot be `{line.value}` ({reason}). {remedy}."
        ) from None
    if key == "text.usetex" and value:
        raise InputError(f"{line.place}: LaTeX cannot set these labels. Delete {key}.")
    if key in _RANGES and value != "figure":
        least, most, unit = _RANGES[key]
        if not least <= (value[0] if isinstance(value, list) else value) <= most:
            raise InputError(
                f"{line.place}: {key} cannot be `{line.value}`. Give {least} to {most} {unit}."
            )
    return value


def _installed(families: list[str], place: str) -> list[str]:
    from matplotlib.font_manager import get_font_names

    from mtflow.drawing import fonts

    fonts.find_new_fonts()
    if found := list(filter(fonts.file_of, families)):
        return found
    guess = nearest("".join(families[:1]), get_font_names(), cutoff=0.8)
    raise InputError(
        f"{place}: no font called {listed(families).replace(' and ', ' or ')} is installed. "
        + (f"Did you mean {guess}? " if guess else "")
        + "Install it, or name another. STIXGeneral (like Times), DejaVu Serif and DejaVu Sans "
        "are always there."
    )
