"""The likelihood of measured lengths under the stationary distribution."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.interpolate import PchipInterpolator

from mtlength.calibration import limit
from mtlength.model.targets import Targets

_CELLS = 128
_DENSITY_FLOOR = 1e-12  # over the mean length; below it the solver's tail is rounding noise


def finite_cell_tilt(targets: Targets, found: limit.Match) -> np.ndarray:
    """The factor by which sharing one pool among N reshapes the N → ∞ distribution.

    A long microtubule leaves less tubulin for its own growth, which narrows the distribution
    just as a small γ would. To first order in 1/N the factor is exp(−(L − mean)²/2V), where
    V/σ² is the tubulin that the rest of the cell gives up for each µm that this one gains.
    """
    _, transport, distribution = found
    factor, nudge = targets.growth_factor, 1e-4
    mean, slower = distribution.mean_length, transport.stationary(factor - nudge)
    uptake = factor * distribution.demand
    slower_uptake = (factor - nudge) * slower.demand
    recycling = targets.microtubules * targets.tubulin_recycle_time
    free = max(targets.total_tubulin - targets.microtubules * mean - recycling * uptake, 0)
    pools_change = free / (factor * (1 - factor)) * nudge + recycling * (uptake - slower_uptake)
    own_change = mean - slower.mean_length
    buffering = max(targets.microtubules - 1 + pools_change / own_change, 1)

    probabilities = np.maximum(distribution.occupancy.sum(axis=1), 0)
    deviations = transport.lengths - mean
    deviations /= math.sqrt(probabilities @ deviations**2)
    # The rates would be recalibrated to keep the mean, which adds a linear term.
    linear = 0.0
    for _ in range(6):
        tilt = np.exp(linear * deviations - deviations**2 / (2 * buffering))
        linear -= (probabilities * tilt) @ deviations / ((probabilities * tilt) @ deviations**2)
    return tilt / (probabilities @ tilt)


class LengthLikelihood:
    """A function of γ and the mean length, with the rates recalibrated for each pair.

    Speeds and growth durations stay as measured. They fix the growth factor, so N and total
    tubulin enter only through `finite_cell_tilt`. Lengths are conditioned on being detectable.
    Each counts for `worth` of an independent one.
    """

    def __init__(
        self, targets: Targets, lengths: np.ndarray, detection_limit: float = 0, worth: float = 1
    ) -> None:
        self.targets = replace(targets, mean_length=float(lengths.mean()))
        self.lengths = lengths
        self.worth = worth
        self.count = worth * len(lengths)
        self.detection_limit = detection_limit
        # One mesh throughout, so that the likelihood is smooth.
        self.edges = limit.mesh_for(self.targets, _CELLS, longest=2 * lengths.max())
        self.centres = (self.edges[1:] + self.edges[:-1]) / 2
        # Interpolating the log density at every length is a weighted sum over the cells.
        left = np.clip(np.searchsorted(self.centres, lengths) - 1, 0, _CELLS - 2)
        share = (lengths - self.centres[left]) / np.diff(self.centres)[left]
        self._weights = np.bincount(left, 1 - share, _CELLS) + np.bincount(left + 1, share, _CELLS)
        self._weights = worth * self._weights
        self._guess: np.ndarray | None = None
        self.log_density = cache(self._log_density)

    def _log_density(self, gamma: float, mean_length: float) -> np.ndarray | None:
        """Of detected lengths, at `centres`. None if no rates give this mean at this γ."""
        targets = replace(self.targets, mean_length=mean_length)
        found = limit.match(targets, gamma, self.edges, self._guess)
        if found is None:
            return None
        self._guess = found.log_rates
        density = found.distribution.occupancy[1:].sum(axis=1) / np.diff(self.edges)
        density *= finite_cell_tilt(targets, found)[1:]
        logs = np.log(np.maximum(density, _DENSITY_FLOOR / mean_length))
        return logs - math.log(self._mass_above(logs, self.detection_limit)[0])

    def _mass_above(self, logs: np.ndarray, shortest: float) -> np.ndarray:
        """From `shortest`, and from each longer centre, of the very curve that is interpolated.

        Normalising by anything else would leave a mesh error that grows with the sample.
        """
        longer = self.centres > shortest
        left = min(max(int(np.argmax(longer)) - 1, 0), _CELLS - 2)
        slope = (logs[left + 1] - logs[left]) / (self.centres[left + 1] - self.centres[left])
        points = np.concatenate(([shortest], self.centres[longer]))
        values = np.concatenate(
            ([logs[left] + slope * (shortest - self.centres[left])], logs[longer])
        )
        rise = np.diff(values) + 1e-300
        masses = np.diff(points) * np.exp(values[:-1]) * np.expm1(rise) / rise
        return np.cumsum(masses[::-1])[::-1]

    def cell_shares(self, log_density: np.ndarray) -> np.ndarray:
        """The share of detected lengths in each cell."""
        return np.exp(log_density) * np.diff(np.maximum(self.edges, self.detection_limit))

    def cumulative(self, gamma: float, mean_length: float, lengths: np.ndarray) -> np.ndarray:
        """The share of detected microtubules shorter than each of `lengths`."""
        logs = self.log_density(gamma, mean_length)
        assert logs is not None
        points = np.append(self.detection_limit, self.centres[self.centres > self.detection_limit])
        above = np.append(self._mass_above(logs, self.detection_limit), 0)
        return 1 - PchipInterpolator(points, above)(np.minimum(lengths, points[-1]))

    def __call__(self, gamma: float, mean_length: float) -> float:
        """The log-likelihood; −inf where the model cannot reach."""
        logs = self.log_density(gamma, mean_length)
        return -math.inf if logs is None else float(self._weights @ logs)
