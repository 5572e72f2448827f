"""Runs that had not reached steady state, and the one change to the config that settles them."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from mtlength.model.changes import change_in_words
from mtlength.model.parameters import Protocol
from mtlength.text import listed, spell

if TYPE_CHECKING:
    import pandas as pd

Settings = dict[str, dict[str, Any]]  # by section and key


def remedy(tables: Mapping[str, "pd.DataFrame"], protocol: Protocol, longest: float) -> Settings:
    """For the slowest run in any of these tables, as one config serves them all. It may be empty.

    `longest` is the duration past which the study would be refused.
    """
    times = (rows["suggested_burn_in"].dropna() for rows in tables.values() if "drifting" in rows)
    if not (burn_in := max((max(each, default=0) for each in times), default=0)):
        return {}
    duration = burn_in + protocol.duration - protocol.burn_in
    if duration > longest:
        return {} if protocol.start == "steady" else {"simulation": {"start": "steady"}}
    return {
        "simulation": {"burn_in": burn_in, "duration": duration},
        "photoconversion": {"time": max(burn_in, protocol.tagging_time)},
    }


def as_yaml(settings: Settings) -> str:
    lines = []
    for section, values in settings.items():
        pairs = ", ".join(f"{key}: {_spelled(value)}" for key, value in values.items())
        lines.append(f"{section}: {{{pairs}}}")
    return "\n".join(lines)


def _spelled(value: float | str) -> str:
    return value if isinstance(value, str) else spell(value)


def _setting_of(row: Any) -> str:
    if hasattr(row, "parameter"):
        return change_in_words(row.parameter, row.value, row.factor)
    return f"{row.total_tubulin:g} µm of tubulin"


def _named(rows: "pd.DataFrame") -> str:
    return listed([f"{_setting_of(row)} at γ = {row.gamma:g}" for row in rows.itertuples()], most=3)


def findings(
    tables: Mapping[str, "pd.DataFrame"], protocol: Protocol, longest: float = math.inf
) -> Iterator[str]:
    """Each gives the same settings, so that following any one of them is enough."""
    settings = remedy(tables, protocol, longest)
    changes = [f"{a}.{b} to {_spelled(x)}" for a in settings for b, x in settings[a].items()]
    advice = f"To settle the study's runs, set {listed(changes)}."
    if not changes:
        advice = "Runs that are long enough would be past the limits on their size."
    for table, every in tables.items():
        if "drifting" not in every or (rows := every[every["drifting"]]).empty:
            continue
        finding = (
            f"{len(rows)} point(s) in tables/{table}.parquet had not reached steady state, and are "
            "marked `drifting`."
        )
        is_hopeless = rows["suggested_burn_in"].isna()
        if not is_hopeless.all():
            slowest = rows.nlargest(1, "suggested_burn_in")
            finding += f" The slowest has {_named(slowest)}. {advice}"
        if is_hopeless.any():
            finding += (
                f" No duration would do for {_named(rows[is_hopeless])}, where microtubules die "
                "out, treadmill down to no length, or have no bound on their length or number."
            )
        yield finding
