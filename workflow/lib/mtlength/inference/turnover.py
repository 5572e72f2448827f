"""The mean length that photoconversion curves imply, at the measured speeds and durations."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from mtlength.inference import atlas
from mtlength.inference.kinetics import nudged_kinetics
from mtlength.inference.likelihood import TOLERATED_MISS, pairs
from mtlength.inference.profile import Z_95, Interval, Profile
from mtlength.inference.solutions import Solution
from mtlength.measurements.samples import Sample
from mtlength.model.targets import Targets
from mtlength.theory.turnover import surviving

# Up to γ × mean² / growth speed = 12, about twice the paper's strongest.
_FAMILY = atlas.GAMMA._replace(strongest=4.8, steps=3)
FEWEST_CURVES = 4  # for their own scatter to set the interval
MOST_PHASES = 1000  # later readings are left out, since following lattice that long is slow
_MOST_TIMES = 64
_MISFIT_THAT_MATTERS = 0.03


@dataclass(frozen=True)
class TurnoverFit:
    mean_length: Interval
    curves: int
    doubt: str
    table: pd.DataFrame  # time_since_tagging, observed with its error, and fitted fluorescence
    cell_means: pd.Series  # the mean length that each curve gives by itself
    gammas: np.ndarray  # rising; with `means`, the best mean length at each γ that fits
    means: np.ndarray


def _points(targets: Targets, times: tuple[float, ...]) -> int:
    return int(np.clip(4e5 * targets.plus.growth_duration / times[-1], 1000, 6000))


def _curve(times: tuple[float, ...], targets: Targets, found: Solution) -> np.ndarray:
    points = _points(targets, times)
    curve = surviving(*found[:3], targets.growth_factor, np.array(times), points)
    return np.append(curve, found.room)


@lru_cache(16)
def _curves(targets: Targets, times: tuple[float, ...]) -> atlas.Lattice:
    return atlas.Lattice(targets, _FAMILY, partial(_curve, times))


class _Summaries:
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
        mean = self.readings.mean().to_numpy()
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


def _later_readings(sample: Sample, targets: Targets) -> pd.DataFrame:
    """A curve is a cell's, or else a file's."""
    rows = sample.rows.assign(
        curve=sample.rows["cell"].where(sample.rows["cell"] != "", sample.rows["file"])
    )
    return rows[rows["time"].between(0, MOST_PHASES * targets.plus.growth_duration, "right")]


def fit_turnover(
    targets: Targets, sample: Sample, kinetic_errors: dict[str, float]
) -> TurnoverFit | str:
    """Or why the curves give no length."""
    rows, plus = _later_readings(sample, targets), targets.plus
    level = rows["value"].mean()
    if not 0.01 < level < 0.98:
        how = "hardly falls" if level >= 0.98 else "is gone by its first readings"
        how = f"starts over {MOST_PHASES:,} growth phases after tagging" if rows.empty else how
        return f"it {how}. Check the unit of time in {sample.source}"
    summaries = _Summaries(rows)
    times = tuple(summaries.times.tolist())
    lattice, count = _curves(atlas.without_size(targets), times), len(summaries.readings)

    def curve_at(place: float, mean: float) -> np.ndarray:
        return lattice(np.array([place]), np.array([mean]))[0, :-3]

    def heights(covariance: np.ndarray, places: np.ndarray, log_means: np.ndarray) -> np.ndarray:
        found = lattice(*pairs(places, log_means))
        gaps = found[:, :-3] @ summaries.weights.T - summaries.observed
        squares = np.sum(gaps @ np.linalg.inv(covariance) * gaps, axis=1)
        squares += (atlas.shortfall(found[:, -3:]) / TOLERATED_MISS) ** 2
        return -squares.reshape(len(places), -1) / 2

    # Ends wander, so the time to lose a length goes as its square. That gives a start.
    half_time = rows["time"].mean() * min(math.log(0.5) / math.log(level), (1 / level - 1) ** -1)
    cycle = plus.growth_duration + targets.run / plus.shrink_speed
    guess = targets.run * max(1.7 * math.sqrt(half_time / cycle), 0.7)
    guess = math.log(min(guess, 0.5 * targets.edge))
    bounds = (guess - 1.5, min(guess + 1.5, math.log(atlas.FULLEST * targets.edge)))
    observed = summaries.readings.mean().to_numpy()
    covariance = summaries.covariance(observed, targets.microtubules)
    covariance += summaries.counting_error(observed, _points(targets, times))
    start = (guess - 0.3, guess + 0.3)
    profile = Profile(partial(heights, covariance), _FAMILY.strongest, start, bounds, depth=3)
    # The best γ jumps between the extremes, so the estimate is at the middle of those that fit.
    row = round(np.average(range(len(profile.ridge)), weights=np.exp(profile.ridge - profile.peak)))
    place, mean = profile.strengths[row], math.exp(profile.ridge_log_means[row])
    room = lattice(np.array([place]), np.array([mean]))[0, -3:]
    if atlas.shortfall(room) > 3 * TOLERATED_MISS or np.isclose(math.log(mean), bounds).any():
        pace = "slowly" if curve_at(place, mean).mean() < observed.mean() else "fast"
        return (
            f"it falls too {pace} for these speeds and durations. Check the unit of time in "
            f"{sample.source}, and that `measured` describes this cell"
        )

    fitted = curve_at(place, mean)
    slope = (curve_at(place, 1.05 * mean) - curve_at(place, mean / 1.05)) / (2 * math.log(1.05))
    level_weights = summaries.weights.sum(axis=0) / max(summaries.weights.sum(axis=0) @ slope, 1e-3)

    def level_of(own: Targets) -> float:
        own = replace(own, mean_length=mean)
        return level_weights @ _curve(times, own, _FAMILY.solution(own, place))[:-3]

    base = level_of(targets) if kinetic_errors else 0.0
    shifts = [
        (level_of(own) - base) * by for _, own, by in nudged_kinetics(targets, kinetic_errors)
    ]
    spread = min(Z_95 * math.hypot(*shifts), 30)
    _, *limits = profile.mean_interval()
    below, above = np.hypot(np.log(np.array(limits) / mean), spread)

    errors = summaries.readings.sem().to_numpy()
    departures = (summaries.readings - fitted).mul(slope).sum(axis=1)
    own_means = mean * np.exp(
        departures / summaries.readings.notna().mul(slope**2 + 1e-9).sum(axis=1)
    )
    means = np.exp(profile.ridge_log_means)
    return TurnoverFit(
        mean_length=Interval(mean, mean * math.exp(-below), mean * math.exp(above)),
        curves=count,
        doubt=_misfit(observed - fitted, errors),
        table=pd.DataFrame(
            {
                "time_since_tagging": times,
                "observed": observed,
                "observed_se": errors,
                "fluorescence": np.clip(fitted, 0, 1),
            }
        ),
        cell_means=own_means,
        gammas=np.maximum.accumulate(atlas.gamma_at(profile.strengths, means, targets)),
        means=means,
    )


def _misfit(departures: np.ndarray, errors: np.ndarray) -> str:
    size = math.sqrt(np.mean(departures**2))
    chance = 2 * math.sqrt(np.mean(np.nan_to_num(errors, nan=0.05) ** 2))
    if size < max(_MISFIT_THAT_MATTERS, chance):
        return ""
    return (
        f"The model's curve misses the measured one by {size:.2f} (root mean square), more than "
        "chance allows. Check for bleaching, background, or a stable share of microtubules."
    )
