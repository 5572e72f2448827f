"""A self-contained HTML page. Every value in it is escaped."""

import json
import math
import re
from base64 import b64encode
from collections.abc import Collection
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd

from mtlength.storage.columns import COLUMNS, ColumnInfo

# The columns that stand for a simulated point.
MEANS = (
    "mean_length mean_length_se sd_length mean_growth_speed mean_growth_speed_se "
    "mean_growth_duration mean_growth_duration_se curve_half_time curve_half_time_se "
    "even_half_time even_half_time_se"
)
_NAMED = ("condition", "cell", "track", "file", "column", "treatment", "intervention")
_EMS_AN_INCH = 7.25  # so that a figure of one column is not blown up to the size of two
_TICK = "<tick>"  # which no escaped text can hold
# The browser itself then refuses any remote part.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 82em;
  margin: 0 auto; padding: .5em 1em 3em; overflow-wrap: break-word; }
h1 { font-size: 1.5em; margin: .4em 0; }
h2 { font-size: 1.2em; margin: 1.6em 0 .4em; }
h3 { font-size: 1em; margin: 1.2em 0 .3em; }
p, figure { max-width: 52em; }
a { color: #005a8e; }
:focus-visible { outline: 3px solid #005a8e; outline-offset: 2px; }
figure { margin: 1.5em 0; }
img { width: 100%; }
figcaption, .note { color: #555; font-size: 14px; }
details { border-top: 1px solid #ddd; }
summary { cursor: pointer; padding: .6em 0; font-weight: 600; }
.scrolls { overflow: auto; margin-bottom: 1.5em; }
details .scrolls { max-height: 80vh; }
.scrolls th { position: sticky; top: 0; background: #fff; }
table { border-collapse: collapse; font-size: 14px; }
th, td { padding: .3em .7em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; }
thead th { border-bottom: 2px solid #888; vertical-align: bottom; }
th small { display: block; font-weight: normal; color: #555; }
td.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
td.long { min-width: 22em; }
.column th[scope=row] { font-weight: normal; white-space: pre; }
.to-paste { user-select: all; -webkit-user-select: all; padding: .6em .8em; background: #f1f4f7; }
tr.marked { background: #fdebd9; }
"""


def words(text: str) -> str:
    """A sentence of ours, in which `page` will set what stands in backticks as code."""
    return escape(text).replace("`", _TICK)


def names_in(*tables: pd.DataFrame) -> set[str]:
    """All that the user named, as sentences quote it."""
    columns = (rows[x].dropna() for rows in tables for x in _NAMED if x in rows)
    names = {name for column in columns for name in column.unique()}
    return names | {Path(name).name for name in names}


def _with_code(markup: str, names: Collection[str]) -> str:
    """Backticks stay as they are in these names, and in any other that a sentence quotes."""
    if _TICK not in markup:  # as in a script, which would be slow to search
        return markup
    kept = [re.escape(words(x)) for x in sorted(names, key=len, reverse=True) if "`" in x]
    kept.append(f"&#x27;(?:[^<]|{_TICK})*?&#x27;")
    code = rf"(?P<ticks>(?:{_TICK}){{1,2}})(?P<code>[^<\s][^<]*)(?P=ticks)"
    pattern = re.compile(rf"(?<!\w)(?:{'|'.join(kept)}|{code})(?!\w)")
    coded = pattern.sub(lambda x: element("code", x["code"]) if x["code"] else x[0], markup)
    return coded.replace(_TICK, "`")


def element(tag: str, *content: str, **attributes: object) -> str:
    """`content` is markup already. `class_` stands for class, and `aria_label` for aria-label."""
    opening = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for name, value in attributes.items()
    )
    return f"<{tag}{opening}>{''.join(content)}" + ("" if tag in ("img", "input") else f"</{tag}>")


def paragraph(text: str, lead: str = "", **attributes: object) -> str:
    return element("p", f"<b>{escape(lead)}.</b> " if lead else "", words(text), **attributes)


def heading(text: str, level: int = 2, **attributes: object) -> str:
    return element(f"h{level}", escape(text), **attributes)


def link(text: str, place: str) -> str:
    """To the element of this page whose id is `place`."""
    return element("a", escape(text), href=f"#{place}")


def folded(title: str, *blocks: str) -> str:
    """Nothing, if there are no blocks."""
    return element("details", element("summary", escape(title)), *blocks) if blocks else ""


def image(png: str, shows: str, caption: str) -> str:
    """Held in the page at about 150 dpi and in 256 colours, so that the page can be mailed.

    `shows` is for those who cannot see it, and `caption` is markup already.
    """
    from PIL import Image  # pages of tables alone need not load it

    Image.MAX_IMAGE_PIXELS = None  # a style may ask for 1200 dpi
    with Image.open(png) as printed, BytesIO() as smaller:
        dpi = printed.info.get("dpi", [300])[0]
        reduced = printed.convert("RGB").reduce(math.ceil(dpi / 151))
        reduced.quantize(method=Image.Quantize.FASTOCTREE).save(smaller, "PNG", compress_level=3)
        source = f"data:image/png;base64,{b64encode(smaller.getvalue()).decode()}"
        size = f"max-width: {_EMS_AN_INCH * printed.width / dpi:.0f}em"
    picture = element("img", src=source, alt=shows, style=size)
    return element("figure", picture, element("figcaption", caption))


def embedded(data: Any, name: str) -> str:
    """JSON for a script to read. No text in it can end the element, as it holds no `<`."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return element("script", text, type="application/json", id=name)


def asset(path: str) -> str:
    """One of the project's own style sheets or scripts."""
    return element("style" if path.endswith(".css") else "script", Path(path).read_text("utf-8"))


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return f"<td>{'yes' if value else 'no'}</td>"
    if pd.isna(value):
        return "<td></td>"
    if isinstance(value, str):
        return ('<td class="long">' if len(value) > 40 else "<td>") + f"{words(value)}</td>"
    is_whole = abs(value) < 1e9 and value == int(value)
    return f'<td class="number">{int(value) if is_whole else f"{value:.4g}"}</td>'


def _header(name: str, known: dict[str, ColumnInfo]) -> str:
    unit = known[base].unit if (base := name.removesuffix("_se")) in known else ""
    title = name.replace("_", " ").replace("gamma", "γ")
    if base != name:
        title = "± simulation noise" if base in known else "± SE"
    return (
        f"<th>{escape(title)}<small>{'' if unit.startswith('see') else escape(unit)}</small></th>"
    )


def table(
    frame: pd.DataFrame,
    columns: str,
    marked: pd.Series | None = None,
    known: dict[str, ColumnInfo] = COLUMNS,
) -> str:
    """`known` are the simulation's own columns, with their units."""
    names = columns.split()
    flags = [False] * len(frame) if marked is None else marked
    rows = (
        ('<tr class="marked">' if flag else "<tr>") + "".join(map(_cell, row)) + "</tr>\n"
        for row, flag in zip(frame[names].to_dict("split")["data"], flags, strict=True)
    )
    head = element("thead", element("tr", *(_header(name, known) for name in names)))
    # It takes the focus so that the arrow keys can scroll it.
    return element("div", element("table", head, *rows), class_="scrolls", tabindex=0)


def page(title: str, *blocks: str, style_sheet: str = "", names: Collection[str] = ()) -> str:
    """`names` are the user's own, from `names_in`."""
    return "\n".join(
        (
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<style>{_STYLE}</style>{asset(style_sheet) if style_sheet else ''}",
            f"<body><h1>{escape(title)}</h1>",
            *(_with_code(block, names) for block in blocks),
            "</body></html>\n",
        )
    )
