"""The verdict page's opening table: conditions against explanations, with the key numbers."""

import math
from html import escape
from itertools import groupby
from typing import Any

import pandas as pd

from mtflow.pages.markup import element
from mtlength_lab.names import EXCLUDED, MECHANISMS, NOT_TESTABLE, TUBULIN_LIMIT, UNLESS

ALL_LEVELS = "All levels together"
# Under "Tubulin limitation alone", "excluded" is taken to mean that tubulin does not limit.
ONLY_TUBULIN = "Nothing needed beyond tubulin"
_LENGTHS = {"mean_length": "Mean length", "mean_length_turnover": "Length from turnover"}
_GROWTH = {"growth_speed_plus": "Growth speed", "growth_duration_plus": "Growth duration"}
_PARAMETERS = {
    "gamma": "γ, /µm/min",
    "gamma_over_speed": "γ/speed, /µm²",
    "severing_rate": "cuts/µm/min",
    "severing_rate_over_speed": "cuts/speed, /µm²",
    "max_length": "µm",
    "field": "field, µm",
}


def _number(value: float, digits: int) -> str:
    return f"{value:,.0f}" if value >= 999.5 else f"{value:.{digits}g}"


def _size(entry: Any) -> str:
    values = entry.estimate, entry.lower, entry.upper
    digits = 3 if _number(entry.lower, 3) != _number(entry.upper, 3) else 4
    estimate, lower, upper = (_number(x, digits) if math.isfinite(x) else "" for x in values)
    limits = f"≥{lower}" if lower else f"≤{upper}" if upper else ""
    if lower and upper:
        limits = f"{lower}{' to ' if entry.lower < 0 else '–'}{upper}"
    if estimate and limits:
        return f"{element('data', estimate)} {element('small', f'({limits})')}"
    return element("data", estimate or limits) if estimate or limits else ""


def _content(entry: Any, names_unit: bool) -> tuple[str, str]:
    """A cell's class, and its markup."""
    if entry is None:
        return "", ""
    is_limit, size = entry.qualifier.startswith(UNLESS), _size(entry)
    parts = [element("b", escape(entry.mark))] if entry.mark else []
    parts += [element("span", escape(entry.qualifier))] if entry.qualifier else []
    if (entry.mechanism, entry.mark) == (TUBULIN_LIMIT, EXCLUDED):
        parts.append(element("small", "something else is needed"))
    parts += (
        [size, element("small", _PARAMETERS[entry.parameter])] if size and names_unit else [size]
    )
    return "limited" if is_limit else entry.mark.replace(" ", "-"), " ".join(filter(None, parts))


def overview_table(overview: pd.DataFrame, has_titration: bool) -> str:
    """Growth is left to the pictures below if lengths were judged, to keep the table narrow."""
    subjects = overview["mechanism"].where(overview["mechanism"] != "", overview["parameter"])
    is_judged = overview["parameter"].eq("mean_length").any()
    key_numbers = _LENGTHS if is_judged else _LENGTHS | _GROWTH
    titles = {name: text.removeprefix("the ").capitalize() for name, text in MECHANISMS.items()}
    titles[TUBULIN_LIMIT] = ONLY_TUBULIN
    titles |= {name: title for name, title in key_numbers.items() if subjects.eq(name).any()}
    units = {
        name: list(dict.fromkeys(_PARAMETERS.get(x.parameter, x.unit) for x in rows.itertuples()))
        for name, rows in overview[overview["parameter"] != ""].groupby(subjects)
    }
    shared_unit = {name: own[0] for name, own in units.items() if len(own) == 1}

    def row(condition: str, own: pd.DataFrame) -> str:
        entries = dict(zip(subjects[own.index], own.itertuples(), strict=True))
        contents = {x: _content(entries.get(x), x not in shared_unit) for x in titles}
        cells = []
        # Neighbours that cannot be tested for the same reason share a cell.
        untestable = NOT_TESTABLE.replace(" ", "-")
        for _, run in groupby(titles, lambda x: contents[x] if contents[x][0] == untestable else x):
            names = list(run)
            kind, content = contents[names[0]]
            label = ", ".join(titles[name] for name in names)
            if names == [*MECHANISMS]:
                label = "Every explanation"
            if names[0] in shared_unit and "<data>" in content:
                label += f" ({shared_unit[names[0]]})"
            cells.append(element("td", content, class_=kind, colspan=len(names), data_label=label))
        name = condition or (ALL_LEVELS if has_titration else "Your data")
        return element("tr", element("th", escape(name), scope="row"), *cells)

    heads = (
        element("th", title, " ", element("small", shared_unit.get(name, "")), scope="col")
        for name, title in titles.items()
    )
    return element(
        "table",
        element("caption", "Brackets hold 95% intervals.")
        if overview["lower"].notna().any()
        else "",
        element("thead", element("tr", element("td"), *heads)),
        element("tbody", *(row(*each) for each in overview.groupby("condition", sort=False))),
        id="overview",
    )
