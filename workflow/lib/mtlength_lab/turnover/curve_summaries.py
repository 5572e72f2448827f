"""Photoconversion curves reduced to two numbers each, with the error of their means."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from mtlength_lab.statistics.likelihood_profile import Z_95

FEWEST_CURVES = 4  # for their own scatter to set the interval
_MOST_TIMES = 64


class Summaries:
    """Each curve as its mean over the early readings and over the late ones.

    Their level gives the mean length, and their difference says a little about γ.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        self.times = np.unique(rows["time"])
        if len(self.times) > _MOST_TIMES:
            self.times = np.unique(np.quantile(rows["time"], np.linspace(0, 1, _MOST_TIMES)))
        middles = (self.times[1:] + self.times[:-1]) / 2
        slots = pd.Series(np.searchsorted(middles, rows["time"]), rows.index)
        self.times = rows["time"].groupby(slots).mean().to_numpy()
        self.readings = rows["value"].groupby([rows["curve"], slots]).mean().unstack()
        self.mean = mean = self.readings.mean().to_numpy()
        early = int(np.sum(1 - mean < 0.7 * (1 - mean.min())))
        is_late = np.arange(len(mean)) >= min(max(early, 1), max(len(mean) - 1, 1))
        weights = self.readings.notna().to_numpy()[:, None] & np.array([~is_late, is_late])
        weights = weights[:, weights.any(axis=(0, 2))]
        # By curve, summary and time. A curve counts once in each, however many readings it has.
        weights = weights / np.maximum(weights.sum(axis=2, keepdims=True), 1)
        self._weights = weights / weights.sum(axis=(0, 2), keepdims=True)
        self.weights = self._weights.sum(axis=0)
        self.observed = self.parts(np.zeros(len(mean))).sum(axis=0)

    def parts(self, curve: np.ndarray) -> np.ndarray:
        """What each measured curve adds to the summaries' departure from this one."""
        departures = np.nan_to_num(self.readings.to_numpy() - curve)
        return np.einsum("cst,ct->cs", self._weights, departures)

    def counting_error(self, curve: np.ndarray, pieces: float) -> np.ndarray:
        """The summaries' covariance if this many pieces of lattice were followed."""
        curve = np.clip(curve, 1e-3, 1 - 1e-3)
        joint = np.minimum.outer(curve, curve) - np.outer(curve, curve)
        return self.weights @ joint @ self.weights.T / pieces + 1e-8 * np.eye(len(self.weights))

    def covariance(self, curve: np.ndarray, microtubules: int) -> np.ndarray:
        """Between cells; widened, so that normal limits are those of a t interval."""
        parts, count = self.parts(curve), len(self.readings)
        parts = parts - self._weights.sum(axis=2) * parts.sum(axis=0)
        scatter = parts.T @ parts * count / max(count - 1, 1)
        if count < FEWEST_CURVES:
            assumed = self.counting_error(curve, microtubules * count)
            return assumed * max(scatter.sum() / assumed.sum(), 1)
        freedom = count - len(scatter)
        return scatter * (stdtrit(freedom, 0.975) / Z_95) ** 2 * (count - 1) / freedom
