"""γ and the mean length, with intervals, from measured lengths."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtlength.inference.kinetics import kinetic_value, with_kinetics
from mtlength.inference.likelihood import LengthLikelihood
from mtlength.inference.profile import Z_95, Profile
from mtlength.measurements.intervals import has_cells, ratio_of_sums
from mtlength.model.targets import Targets

FEWEST_LENGTHS = 10
SIGNIFICANCE = 0.05


class Interval(NamedTuple):
    """A limit that the data do not set is NaN."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class LengthFit:
    gamma: Interval
    mean_length: Interval
    p_value: float  # of γ = 0
    # The change in log γ when each kinetic quantity rises by its standard error.
    gamma_shifts: dict[str, float]
    profile: Profile


def profile_of(
    targets: Targets, lengths: np.ndarray, detection_limit: float = 0, worth: float = 1
) -> Profile:
    return Profile(LengthLikelihood(targets, lengths, detection_limit, worth))


def worth_of(rows: pd.DataFrame) -> float:
    """What a length is worth beside an independent one, given how alike those of a cell are.

    It is the lesser of what the mean and the spread allow, since γ rests on the spread.
    """
    if not has_cells(rows) or rows["value"].nunique() < 3:
        return 1.0
    relative = rows["value"] / rows["value"].mean() - 1
    ones, effects = pd.Series(1.0, rows.index), [1.0]
    for influence in (relative, relative**2 - 2 * relative.var() * relative):
        between = ratio_of_sums(influence, ones, rows)
        effects.append((between.critical * between.error / (Z_95 * influence.sem())) ** 2)
    return 1 / max(effects)


def fit_lengths(profile: Profile, kinetic_errors: dict[str, float] | None = None) -> LengthFit:
    """`kinetic_errors`, standard errors of the speeds and durations, widen γ's interval."""
    likelihood = profile.likelihood
    gamma, mean = profile.gamma(profile.best), math.exp(profile.log_mean_at(profile.best))
    lower, upper = profile.gamma_limits()

    def scale_of(profile: Profile) -> float:
        """A measure of γ that is never zero, so that its relative change is defined."""
        return profile.gamma(profile.strength_at(1.0))

    shifts = {}
    for quantity, error in (kinetic_errors or {}).items():
        value = kinetic_value(likelihood.targets, quantity)
        assert value is not None
        # A tenth downward keeps speeds under their maximum, and lengths within reach.
        nudged = with_kinetics(likelihood.targets, {quantity: 0.9 * value})
        moved = profile_of(nudged, likelihood.lengths, likelihood.detection_limit, likelihood.worth)
        ratio = scale_of(moved) / scale_of(profile)
        shifts[quantity] = math.log(ratio) / math.log(0.9) * error / value
    # γ scales with the kinetics, while whether it is zero does not depend on them.
    spread = Z_95 * math.hypot(*np.nan_to_num(list(shifts.values())))
    if spread > 0:
        upper = gamma + math.hypot(upper - gamma, (gamma + upper) / 2 * math.expm1(spread))
        lower = gamma * math.exp(-math.hypot(math.log(gamma / lower), spread)) if lower else 0.0

    return LengthFit(
        gamma=Interval(gamma, lower, upper),
        mean_length=Interval(mean, *profile.mean_limits()),
        p_value=profile.p_value,
        gamma_shifts=shifts,
        profile=profile,
    )


def gamma_without_sharing(targets: Targets, lengths: np.ndarray, detection_limit: float) -> float:
    """The estimate if the cell is so large that no microtubule affects the pool."""
    profile = profile_of(replace(targets, microtubules=10**9), lengths, detection_limit)
    return profile.gamma(profile.best)
