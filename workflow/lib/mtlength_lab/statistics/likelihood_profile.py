"""The peak of a log-likelihood in a strength and a log mean, and intervals around it.

It is found on grids that close in, so the work is bounded whether or not the model suits the data.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtri

Z_95 = float(ndtri(0.975))
_POINTS, _FINE_POINTS, _MOST_GRIDS = 15, 281, 20
_SPLINE = CubicSpline(np.linspace(0, 1, _POINTS), np.eye(_POINTS))
_REFINE = _SPLINE(np.linspace(0, 1, _FINE_POINTS))
_STRAIGHT = np.maximum(
    1 - abs(np.linspace(0, _POINTS - 1, _FINE_POINTS)[:, None] - range(_POINTS)), 0
)

Range = tuple[float, float]


class Interval(NamedTuple):
    """A limit that the data do not set is NaN."""

    estimate: float
    lower: float = math.nan
    upper: float = math.nan


def _closer(axis: np.ndarray, is_high: np.ndarray, bounds: Range) -> tuple[Range, bool]:
    """A range around the high places, which span `axis` finely; and whether `axis` will do."""
    if len(axis) == 1:
        return bounds, True
    step, width = axis[1] - axis[0], axis[-1] - axis[0]
    first, last = np.flatnonzero(is_high)[[0, -1]] / (len(is_high) - 1)
    low = max(axis[0] + first * width - (step if first > 0 else width), bounds[0])
    high = min(axis[0] + last * width + (step if last < 1 else width), bounds[1])
    is_open = (first == 0 and axis[0] > bounds[0]) or (last == 1 and axis[-1] < bounds[1])
    return (low, high), not is_open and high - low > width / 3


def _vertex(heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, where between its points it peaks, and how high."""
    top = heights.argmax(axis=1)
    inner = np.clip(top, 1, heights.shape[1] - 2)
    low, middle, high = (heights[np.arange(len(top)), inner + side] for side in (-1, 0, 1))
    offset = (top == inner) * (high - low) / np.maximum(2 * (2 * middle - low - high), 1e-300)
    return top + offset, heights.max(axis=1) + offset * (high - low) / 4


class Profile:
    """`ridge` is the height at each of `strengths`, and `ridge_log_means` where it is reached."""

    def __init__(
        self,
        function: Callable[[np.ndarray, np.ndarray], np.ndarray],
        strongest: float,
        start: Range,
        bounds: Range,
        depth: float = 7.0,
    ) -> None:
        """The log mean is sought from the range `start`, within `bounds`.

        The last grid holds all that is within `depth` of the peak.
        """
        self.strongest, self._bounds = strongest, bounds
        down, across = (0.0, strongest), start
        for _ in range(_MOST_GRIDS):
            strengths = np.linspace(*down, _POINTS if strongest else 1)
            log_means = np.linspace(*across, _POINTS)
            heights = function(strengths, log_means)
            # A narrow ridge passes between the points, where only the spline shows it.
            between = (_REFINE[::4] @ heights if strongest else heights) @ _REFINE[::4].T
            is_high = between > between.max() - depth - np.ptp(heights) / 1000
            down, fits_down = _closer(strengths, is_high.any(axis=1), (0.0, strongest))
            across, fits_across = _closer(log_means, is_high.any(axis=0), bounds)
            if fits_down and fits_across:
                break
        self.heights = (_REFINE @ heights if strongest else heights) @ _REFINE.T
        self.strengths = np.linspace(strengths[0], strengths[-1], len(self.heights))
        self.log_means = np.linspace(log_means[0], log_means[-1], _FINE_POINTS)
        # Beside a cliff, a spline invents a peak.
        if (peak := self.heights.max()) > heights.max() + 1:
            row, column = np.argwhere(self.heights == peak)[0]
            if peak > function(self.strengths[[row]], self.log_means[[column]]).item() + 1:
                self.heights = (_STRAIGHT @ heights if strongest else heights) @ _STRAIGHT.T
        columns, self.ridge = _vertex(self.heights)
        self.ridge_log_means = np.interp(columns, np.arange(_FINE_POINTS), self.log_means)
        self.top = int(self.ridge.argmax())
        self.peak, self.best = float(self.ridge[self.top]), float(self.strengths[self.top])
        self.mean = math.exp(self.ridge_log_means[self.top])

    @cached_property
    def distances(self) -> np.ndarray:
        """Of each strength from the best, in standard errors and with a sign; never falling."""
        roots = np.sqrt(2 * (self.peak - self.ridge))
        before, after = roots[: self.top], roots[self.top :]
        return np.append(-np.minimum.accumulate(before), np.minimum.accumulate(after[::-1])[::-1])

    def outline(self, critical: float = Z_95) -> tuple[np.ndarray, np.ndarray]:
        """Strengths and means on the rim of all that is within `critical` standard errors."""
        level = self.peak - critical**2 / 2
        rows = np.flatnonzero(self.heights.max(axis=1) >= level)
        inside = self.heights[rows] >= level
        # The true rim lies, on average, half a step past the last point inside.
        first, last = inside.argmax(axis=1) - 0.5, _FINE_POINTS - 0.5 - inside[:, ::-1].argmax(1)
        log_means = np.interp(np.append(first, last), np.arange(_FINE_POINTS), self.log_means)
        return np.tile(self.strengths[rows], 2), np.exp(log_means)

    def mean_interval(self, critical: float = Z_95) -> Interval:
        means = self.outline(critical)[1]
        limits = np.array([means.min(), means.max()])
        limits[np.isclose(np.log(limits), self._bounds)] = math.nan
        return Interval(self.mean, *limits.tolist())

    @property
    def log_mean_error(self) -> float:
        """With the strength held at its best."""
        inside = np.count_nonzero(self.heights[self.top] > self.peak - Z_95**2 / 2)
        return inside * (self.log_means[1] - self.log_means[0]) / (2 * Z_95)
