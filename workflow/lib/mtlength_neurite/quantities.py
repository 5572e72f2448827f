"""What is reported of neurites. Each is a ratio of sums over them, so each thing counts once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured, unstructured_to_structured

from mtlength_neurite.layout import Neurite


class Ratio(NamedTuple):
    """Its parts have a row for each neurite. Where the lower sums to nothing, it is NaN."""

    above: np.ndarray
    below: Any

    @property
    @np.errstate(invalid="ignore", divide="ignore")
    def each(self) -> np.ndarray:
        return self.above / self.below

    @np.errstate(invalid="ignore", divide="ignore")
    def pooled(self) -> tuple[Any, np.ndarray]:
        """With each neurite's part in its error, by the delta method."""
        below = np.broadcast_to(self.below, self.above.shape)
        below_mean = np.where(below.any(axis=0), below.mean(axis=0), np.nan)
        value = self.above.mean(axis=0) / below_mean
        return value, (self.above - value * below) / below_mean


@np.errstate(invalid="ignore")
def standard_error(residuals: np.ndarray) -> Any:
    count = len(residuals)
    return np.sqrt((residuals**2).sum(axis=0) / (count * (count - 1)))


def with_errors(ratios: dict[str, Ratio]) -> dict[str, Any]:
    columns = {}
    for name, ratio in ratios.items():
        value, residuals = ratio.pooled()
        columns[name], columns[f"{name}_se"] = value, standard_error(residuals)
    return columns


def over_time(samples: np.ndarray) -> np.ndarray:
    """Each neurite's mean of these samples."""
    means = structured_to_unstructured(samples).mean(axis=1)
    return unstructured_to_structured(means, samples.dtype)


def _per_length(rows: np.ndarray, length: Any) -> dict[str, Ratio]:
    return {
        "coverage": Ratio(rows["polymer"], length),
        "comet_density": Ratio(rows["comets"], length),
        "comet_flux": Ratio(rows["speeds"], length),
        "outward_comet_share": Ratio(rows["outward_comets"], rows["comets"]),
    }


def overall(samples: np.ndarray, neurite: Neurite) -> dict[str, Ratio]:
    return _per_length(samples, neurite.length) | {
        "mean_length": Ratio(samples["polymer"], samples["microtubules"]),
        "microtubules": Ratio(samples["microtubules"], 1),
        "plus_out_share": Ratio(samples["plus_out"], samples["microtubules"]),
        "majority_share": Ratio(samples["majority"], samples["microtubules"]),
        "film_coverage": Ratio(samples["film_polymer"], neurite.film.length),
    }


def at_places(places: np.ndarray, widths: np.ndarray, samples: int) -> dict[str, Ratio]:
    share = Ratio(places["outward_polymer"], places["polymer"])
    return _per_length(places, widths * samples) | {"plus_out_share": share}


def of_the_film(passages: np.ndarray, observed: float) -> dict[str, Ratio]:
    """`observed` is the time over which the comets were counted."""
    return {
        "film_comets": Ratio(passages["exposure"], observed),
        "film_outward_share": Ratio(passages["outward_exposure"], passages["exposure"]),
        "film_speed": Ratio(passages["distance"], passages["time"]),
        "film_duration": Ratio(passages["time"], passages["ends"]),
    }
