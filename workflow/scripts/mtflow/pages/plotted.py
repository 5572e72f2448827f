"""The numbers that the summary page plots: rows of the tables, thinned to fit in a mail."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from mtlength.model.changes import steps_in_words
from mtlength.text import canonical

_MOST_GAMMAS, _MOST_POINTS, _MOST_BESIDE_A_NEURITE = 12, 300, 150
_MOST_BINS, _MOST_THEORY_LENGTHS, MOST_CURVE_TIMES, _MOST_TIMES = 64, 200, 200, 400
_POINT = ["gamma", "total_tubulin"]
_POOLS = ("mean_polymer", "mean_free", "mean_unavailable")
_WITHOUT_ERRORS = (
    "sd_length",
    "replicates",
    "suggested_burn_in",
    "stationary_length",
    "stationary_sd",
)


def _shortened(value: float, digits: int = 6) -> float:
    """It keeps more digits rather than end in a 5, which the page could round the wrong way."""
    text = f"{value:.{digits - 1}e}"
    if text.partition("e")[0].rstrip("0.").endswith("5") and float(text) != value:
        return _shortened(value, digits + 1)
    return float(text)


def _numbers(values: Iterable[float]) -> list[float | None]:
    """To six digits, to keep the page small."""
    return [_shortened(x) if math.isfinite(x) else None for x in np.asarray(values).tolist()]


def _evenly(count: int, most: int) -> np.ndarray:
    """Places among `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def nearest(levels: Sequence[float], value: float) -> int:
    return int(np.abs(np.array(levels) - value).argmin())


def settings_shown(
    grid: pd.DataFrame, own_tubulin: float, has_neurite: bool = False
) -> tuple[list[float], list[float]]:
    """The values of γ and of tubulin. Each keeps its ends, and tubulin the cell's own level."""
    gammas, levels = (np.unique(grid[name]) for name in _POINT)
    gammas = gammas[_evenly(len(gammas), _MOST_GAMMAS)]
    if len(levels) > (
        most := (_MOST_BESIDE_A_NEURITE if has_neurite else _MOST_POINTS) // len(gammas)
    ):
        own = nearest(levels.tolist(), own_tubulin)
        levels = levels[np.union1d(_evenly(len(levels), most - 1), own)]
    return gammas.tolist(), levels.tolist()


def _by_point(rows: pd.DataFrame, columns: str) -> dict[Any, np.ndarray]:
    """An array for each point, with a row for each of these columns."""
    values = rows[columns.split()].to_numpy(float)
    return {point: values[places].T for point, places in rows.groupby(_POINT).indices.items()}


def _histogram(bins: np.ndarray, nonzero: float) -> dict[str, Any]:
    """The table's density leaves out zeros, which the exact density counts in its total."""
    stops, counts, densities = bins
    starts = np.arange(0, len(stops), merged := math.ceil(len(stops) / _MOST_BINS))
    densities = np.add.reduceat(densities, starts) / merged
    return {
        "width": stops[0] * merged,
        "count": np.add.reduceat(counts, starts).astype(int).tolist(),
        "density": _numbers(densities),
        "density_of_all": _numbers(densities * nonzero) if nonzero < 1 else None,
    }


def _curve(rows: np.ndarray) -> dict[str, Any]:
    """A curve falls fastest at first, so the times that are kept lie closest there."""
    if (count := rows.shape[1]) > MOST_CURVE_TIMES:
        places = np.linspace(0, 1, MOST_CURVE_TIMES) ** 2 * (count - 1)
        rows = rows[:, np.unique(places.round().astype(int))]
    return {"time": rows[0].tolist(), "mean": _numbers(rows[1]), "se": _numbers(rows[2])}


def _theory(rows: np.ndarray) -> dict[str, Any]:
    lengths, densities = rows[:, _evenly(rows.shape[1], _MOST_THEORY_LENGTHS)]
    return {"length": _numbers(lengths), "density": _numbers(densities)}


def points(
    gammas: list[float],
    levels: list[float],
    outcomes: Iterable[str],
    curve: str,
    do_ends_wait: bool,
    grid: pd.DataFrame,
    distributions: pd.DataFrame,
    theory_distributions: pd.DataFrame,
    turnover: pd.DataFrame,
) -> list[list[dict[str, Any]]]:
    """By γ and then tubulin. A part that a point lacks is null."""
    names = [name + se for name in (*outcomes, *_POOLS) for se in ("", "_se")]
    names += _WITHOUT_ERRORS
    rows = grid.set_index(_POINT).to_dict("index")
    lengths = distributions[distributions["quantity"] == "length"]
    bins = _by_point(lengths, "bin_stop count density")
    exact = _by_point(theory_distributions, "length stationary_density")
    curves = _by_point(turnover, f"time_since_tagging {curve} {curve}_se")

    def point(place: tuple[float, float]) -> dict[str, Any]:
        row = rows[place]
        nonzero = 1 - row["zero_length_fraction"] if do_ends_wait else 1
        return {
            **dict(zip(_POINT, place, strict=True)),
            **dict(zip(names, _numbers([row[x] for x in names]), strict=True)),
            "drifting": row["drifting"],
            "histogram": _histogram(bins[place], nonzero) if place in bins else None,
            "theory": _theory(exact[place]) if place in exact else None,
            "curve": _curve(curves[place]) if place in curves else None,
        }

    return [[point((gamma, level)) for level in levels] for gamma in gammas]


def _telling(times: np.ndarray, means: np.ndarray, steps: Sequence[float]) -> np.ndarray:
    """The places to keep: both sides of each step, and the extremes of each column of `means`.

    Extremes are taken over short stretches, none of which spans a step.
    """
    if len(times) <= _MOST_TIMES:
        return np.arange(len(times))
    after = np.searchsorted(times, steps)
    edges = np.union1d(_evenly(len(times), _MOST_TIMES // (1 + 2 * means.shape[1])), after)
    kept = [edges, after - 1]
    for start, stop in pairwise([*edges[edges < len(times)], len(times)]):
        for sign in (1, -1):
            kept.append(start + np.nan_to_num(sign * means[start:stop], nan=-np.inf).argmax(axis=0))
    return np.unique(np.concatenate(kept).clip(0, len(times) - 1))


def _experiment(
    rows: pd.DataFrame, x: str, quantities: Iterable[str], gammas: list[float], steps: list[float]
) -> dict[str, Any]:
    """For each quantity, its places on the axis and a line through them for each γ."""
    by_gamma = [rows[rows["gamma"] == gamma].sort_values(x) for gamma in gammas]
    places = by_gamma[0][x].to_numpy()

    def of(name: str) -> dict[str, Any]:
        kept = _telling(places, np.column_stack([each[name] for each in by_gamma]), steps)
        lines = [
            {
                "gamma": gamma,
                "mean": _numbers(own[name].iloc[kept]),
                "se": _numbers(own[f"{name}_se"].iloc[kept]),
                "drifting": own["drifting"].iloc[kept].tolist() if "drifting" in own else None,
            }
            for gamma, own in zip(gammas, by_gamma, strict=True)
        ]
        return {"x": [canonical(each) for each in places[kept]], "lines": lines}

    return {"samples": len(places), "quantities": {name: of(name) for name in quantities}}


def sweeps(
    perturbations: pd.DataFrame, quantities: Iterable[str], gammas: list[float]
) -> list[dict[str, Any]]:
    found = []
    for name, rows in perturbations.groupby("parameter", sort=False):
        x, unit = "value", rows["unit"].iloc[0]
        if rows["factor"].notna().all():
            x, unit = "factor", "× calibrated value"
        about = {"name": name, "x_name": name.replace("_", " ").capitalize(), "x_unit": unit}
        found.append(about | _experiment(rows, x, quantities, gammas, []))
    return found


def courses(
    interventions: pd.DataFrame,
    steps: Mapping[str, Any],
    quantities: Iterable[str],
    gammas: list[float],
) -> list[dict[str, Any]]:
    found = []
    for name, rows in interventions.groupby("intervention", sort=False):
        changes = steps_in_words(steps[name])
        about = {"name": name, "x_name": "Time", "x_unit": "min", "steps": list(changes.items())}
        found.append(about | _experiment(rows, "time", quantities, gammas, list(changes)))
    return found
