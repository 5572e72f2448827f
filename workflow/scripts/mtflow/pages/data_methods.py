"""How a fit's data were read and chosen, in sentences for its methods."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from mtflow.drawing.track_choice import TRACK
from mtlength.storage.parquet import read_metadata
from mtlength.text import listed

_KINDS = {
    "growth": "growth events",
    "shrink_speeds": "shrink speeds",
    "tracks": "tracks",
    "lengths": "lengths",
    "photoconversion": "turnover curves",
}
# Keys of a table that decide what is measured. Those that name a column are left out.
_AMOUNTS = (
    "frame_interval pixel_size z_step least_speed pause_speed least_shrinkage stable_share "
    "bleaching_rate field"
)
_SAMPLINGS = {"all": "without bias", "crossing": "of those that crossed a section"}


def _choices(where: Mapping[str, Any]) -> Iterator[str]:
    for column, rule in where.items():
        parts = [" or ".join(rule["values"])]
        parts += [f"{side} {rule[side]:g}" for side in ("above", "below") if rule[side] is not None]
        yield f"only rows whose {column} was {' and '.join(filter(None, parts))}"


def _settings(table: Mapping[str, Any]) -> Iterator[str]:
    for key in _AMOUNTS.split():
        if isinstance(table.get(key), str | float):
            yield f"{key.replace('_', ' ')} {table[key]}"
    if isinstance(table.get("field"), Mapping):
        yield "a stated field of view"
    limited = table.get("duration") or table
    if limit := limited.get("detection_limit"):
        yield f"detection limit {limit:g} {limited.get('unit') or table['time']['unit']}"
    if isinstance(sampling := table.get("sampling"), Mapping):
        yield "sampling of those that lay within a field"
    elif sampling:
        yield f"sampling {_SAMPLINGS[sampling]}"
    yield from _choices(table["where"])


def on_the_data(
    recorded: str, usage: pd.DataFrame, events: pd.DataFrame, left_out: pd.DataFrame
) -> Iterator[str]:
    """`recorded` is the path of one of the fit's tables, which holds the config."""
    for kind, given in read_metadata(recorded)["config"]["data"].items():
        tables = given if isinstance(given, list) else [given] * bool(given)
        ways = dict.fromkeys(listed([*_settings(table)]) for table in tables)
        if any(ways):
            how = "; and others with ".join(filter(None, ways))
            which = "Some" if len(ways) > 1 else "The"
            yield f"{which} {_KINDS[kind]} were read as follows: {how}."
    rows = usage.groupby("quantity", sort=False)[["rows_used", "rows_skipped"]].sum()
    counts = [
        f"{used:,} of {used + skipped:,} for {name.replace('_', ' ')}"
        for name, used, skipped in rows.itertuples()
    ]
    yield f"Of the rows in our tables, we used {listed(counts)}."
    if len(events):
        tracks = events.drop_duplicates(TRACK)
        others = f", and {len(left_out):,} more were left out" * bool(len(left_out))
        yield f"Events came from {len(tracks):,} tracks{others}."
