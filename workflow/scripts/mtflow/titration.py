"""The steady state of a fitted model against total tubulin, and where mechanisms part."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from mtlength.calibration import limit, matched
from mtlength.errors import NoSteadyStateError
from mtlength.inference.names import BIAS, MECHANISMS, SEVERING
from mtlength.model.targets import Targets
from mtlength.text import listed
from mtlength.theory import mean_field

_KNOTS = 5  # tubulin levels at which each draw is solved
_WORDS = {
    "mean_length": "mean length",
    "mean_growth_speed": "growth speed",
    "mean_growth_duration": "growth duration",
}


def _steady(targets: Targets, gamma: float, levels: np.ndarray, cells: int) -> np.ndarray:
    """The MATCHED quantities at each level as N → ∞; NaN if it cannot be calibrated."""
    values = np.full((len(levels), len(matched.MATCHED)), np.nan)
    base = limit.attempt(targets, gamma, cells, quick=True) if targets.growth_factor < 1 else None
    factor = targets.growth_factor
    for row, tubulin in enumerate(levels.tolist() if base else ()):
        assert base
        model = base.replace(total_tubulin=tubulin)
        try:
            transport = mean_field.transport_for(model, cells, quick=True)
            distribution, _, _, factor = mean_field.steady(model, transport, factor, 1e-6)
        except NoSteadyStateError:
            continue
        speed = factor * model.max_growth_speed_plus
        values[row] = distribution.mean_length, speed, distribution.growth_duration
    return values


def titrate(sets: list[tuple[Targets, float]], grid: tuple[float, ...]) -> np.ndarray:
    """By parameter set, tubulin level and quantity. The first set is the best fit.

    Each other set's ratio to it is smooth, so that is interpolated between a few levels.
    """
    levels = np.array(grid, float)
    best = _steady(*sets[0], levels, 128)  # a mesh error near 0.05 %, far inside any band
    knots = levels
    if len(levels) > _KNOTS:
        own = np.clip(sets[0][0].total_tubulin, levels[0], levels[-1])
        knots = np.union1d(np.geomspace(levels[0], levels[-1], _KNOTS - 1).round(6), own)
    coarse = np.array([_steady(targets, gamma, knots, 48) for targets, gamma in sets])
    ratios = coarse / coarse[0]
    if len(knots) < len(levels):
        is_solved = np.isfinite(ratios).all(axis=(1, 2), keepdims=True)
        curves = PchipInterpolator(np.log(knots), np.nan_to_num(ratios), axis=1)
        ratios = np.where(is_solved, curves(np.log(levels)), np.nan)
    return np.concatenate(([best], best * ratios[1:]))


def telling_apart(predictions: pd.DataFrame, number_varies: bool) -> str:
    """For each pair of mechanisms, the measurement whose bands lie furthest apart."""
    bands = {
        name: rows.set_index(["quantity", "total_tubulin", "unit"])
        for name, rows in predictions.groupby("mechanism", sort=False)
    }
    sentences, overlapping = [], []
    for (one, first), (other, second) in combinations(bands.items(), 2):
        gaps = np.maximum(first["lower"] / second["upper"], second["lower"] / first["upper"])
        pair = f"{MECHANISMS[one]} from {MECHANISMS[other]}"
        if not gaps.max() > 1.05:
            overlapping.append(pair)
            continue
        quantity, tubulin, unit = place = gaps.idxmax()
        spans = [
            f"{each['lower'][place]:.3g} to {each['upper'][place]:.3g} {unit}"
            for each in (first, second)
        ]
        sentences.append(
            f"The {_WORDS[quantity]} with {tubulin:g} µm of tubulin would tell {pair}: "
            f"{spans[0]} against {spans[1]}."
        )
    if overlapping:
        sentences.append(
            f"No tubulin level of the grid would clearly tell {listed(overlapping)}, as their "
            "bands overlap or come within 5 %."
        )
    if SEVERING in bands and len(bands) > 1 and not number_varies:
        sentences.append(
            "With severing the number of microtubules is free to change, which makes much of its "
            "difference from a fixed number; so count them too."
        )
    if BIAS in bands and len(bands) > 1:
        sentences.append("These mean lengths are of all microtubules, picked without bias.")
    return " ".join(sentences)
