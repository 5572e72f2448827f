"""What is reported of neurites. Each is a ratio of sums over them, so each thing counts once."""

from typing import Any

import numpy as np

from mtlength_neurite.layout import Neurite

Ratios = dict[str, tuple[np.ndarray, Any]]  # above and below the line, with a row for each neurite


@np.errstate(invalid="ignore", divide="ignore")
def pooled(above: np.ndarray, below: Any) -> tuple[Any, np.ndarray]:
    """The ratio, or NaN, and each neurite's part in its error by the delta method."""
    mean_below = np.broadcast_to(below, above.shape).mean(axis=0)
    value = above.mean(axis=0) / np.where(mean_below, mean_below, np.nan)
    return value, (above - value * below) / mean_below


def standard_error(parts: np.ndarray) -> Any:
    return np.sqrt((parts**2).mean(axis=0) / (len(parts) - 1 or np.nan))


def with_errors(ratios: Ratios) -> dict[str, Any]:
    columns = {}
    for name, ratio in ratios.items():
        columns[name], parts = pooled(*ratio)
        columns[f"{name}_se"] = standard_error(parts)
    return columns


def over_time(samples: np.ndarray) -> dict[str, np.ndarray]:
    return {name: samples[name].mean(axis=1) for name in samples.dtype.names or ()}


def in_stretches(tallies: Any, length: Any) -> Ratios:
    return {
        "coverage": (tallies["polymer"], length),
        "comet_density": (tallies["comets"], length),
        "comet_flux": (tallies["comet_speeds"], length),
        "outward_comet_share": (tallies["outward_comets"], tallies["comets"]),
        "plus_out_share": (tallies["outward_polymer"], tallies["polymer"]),
    }


def overall(samples: Any, neurite: Neurite) -> Ratios:
    return in_stretches(samples, neurite.length) | {
        "mean_length": (samples["polymer"], samples["microtubules"]),
        "microtubules": (samples["microtubules"], 1),
        "plus_out_share": (samples["plus_out"], samples["microtubules"]),
        "majority_share": (samples["majority"], samples["microtubules"]),
        "film_coverage": (samples["film_polymer"], neurite.film.length),
    }


def of_the_film(passages: np.ndarray, minutes_observed: float) -> Ratios:
    return {
        "film_comets": (passages["exposure"], minutes_observed),
        "film_outward_share": (passages["outward_exposure"], passages["exposure"]),
        "film_speed": (passages["distance"], passages["time"]),
        "film_duration": (passages["time"], passages["ends"]),
    }
