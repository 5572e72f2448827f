"""Whether lengths can be fitted, and signs that the fit should not be believed."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mtlength.inference.lengths import FEWEST_LENGTHS, SIGNIFICANCE, profile_of
from mtlength.inference.profile import Profile
from mtlength.model.targets import Targets

FEWEST_MICROTUBULES = 5  # with fewer, a first-order allowance for the shared pool invents a γ
_KOLMOGOROV_1_PERCENT = 1.63  # conservative when parameters are fitted
_GAP_THAT_MATTERS = 0.02
_STANDARD_ERRORS_THAT_MATTER = 3
# A typical length is implausible beyond these multiples of the tubulin that each microtubule has,
# and of the distance grown in one phase. Even with no rescue, the model's mean is half that.
_MOST_SHARES, _MOST_RUNS, _FEWEST_RUNS = 5, 500, 0.1


def out_of_scale(targets: Targets, lengths: np.ndarray) -> str:
    """Why no fit is worth trying, as when the unit is wrong. Empty if one is."""
    median, plus = float(np.median(lengths)), targets.plus
    share, run = (
        targets.total_tubulin / targets.microtubules,
        plus.growth_speed * plus.growth_duration,
    )
    if median > _MOST_SHARES * share:
        return (
            f"too long for the cell, whose cell.total_tubulin and cell.microtubules allow "
            f"{share:.3g} µm each"
        )
    # A shrinking minus end may cut a growth phase short.
    briefest = min(end.growth_duration for end in (plus, targets.minus) if end)
    if median > _MOST_RUNS * run or median < _FEWEST_RUNS * plus.growth_speed * briefest:
        size = "long" if median > run else "short"
        return f"too {size} for a plus end that grows {run:.3g} µm in each growth phase"
    return ""


def _cumulative(profile: Profile, lengths: np.ndarray) -> np.ndarray:
    mean = math.exp(profile.log_mean_at(profile.best))
    detectable = np.maximum(lengths, profile.likelihood.detection_limit)
    return profile.likelihood.cumulative(profile.gamma(profile.best), mean, detectable)


def _half_resolution(lengths: np.ndarray) -> float:
    """How far rounding may have moved a length."""
    gaps = np.diff(np.unique(lengths))
    return float(gaps.min()) / 2 if len(gaps) else 0.0


def apparent_detection_limit(profile: Profile, lengths: np.ndarray) -> float | None:
    """A higher limit than the fit's, if short lengths are missing beyond chance.

    Their absence makes the distribution look peaked, as a γ above zero would.
    """
    shortest = lengths.min() - _half_resolution(lengths)
    chance = (1 - _cumulative(profile, np.array([shortest]))[0]) ** profile.likelihood.count
    return float(shortest) if chance < 0.01 else None


def doubts(targets: Targets, profile: Profile, lengths: np.ndarray) -> Iterator[str]:
    values, counts = np.unique(lengths, return_counts=True)
    at_most, slack = np.cumsum(counts) / len(lengths), _half_resolution(lengths)
    gap = max(
        (at_most - _cumulative(profile, values + slack)).max(),
        (_cumulative(profile, values - slack) - at_most + counts / len(lengths)).max(),
    )
    if gap > max(_KOLMOGOROV_1_PERCENT / math.sqrt(profile.likelihood.count), _GAP_THAT_MATTERS):
        yield (
            f"The fitted and measured cumulative length distributions differ by up to {gap:.0%}, "
            "more than chance allows. Check for a mixture of cell types."
        )

    # That comparison is blind to the tail, on which γ depends most.
    strays = values[len(lengths) * (1 - _cumulative(profile, values)) < 1e-4]
    count = min(max(len(lengths) // 30, 1), 3)
    ordered = np.sort(lengths)
    rest = profile_of(
        targets, ordered[:-count], profile.likelihood.detection_limit, profile.likelihood.worth
    )
    shift = rest.likelihood_ratio(rest.strength(profile.gamma(profile.best)))
    if len(strays):
        yield (
            f"{len(strays)} length(s), from {strays[0]:.4g} µm up, are far beyond anything that "
            "the fitted model makes. Check for a typing error, or two microtubules traced as one."
        )
    elif shift > _STANDARD_ERRORS_THAT_MATTER**2:
        longest = ", ".join(f"{length:.4g}" for length in ordered[-count:])
        yield (
            f"The fit hinges on the longest lengths ({longest} µm): without them γ would be "
            f"{rest.gamma(rest.best):.2g}. Check them, or measure more."
        )

    if targets.microtubules < FEWEST_MICROTUBULES:
        yield (
            f"cell.microtubules is {targets.microtubules}. With fewer than {FEWEST_MICROTUBULES} "
            "sharing a pool, the fit mistakes their competition for a γ above zero."
        )


class Judgement(NamedTuple):
    profile: Profile | None  # None if the lengths are too few, or beyond what the model can make
    detection_limit: float  # the one given, or a higher one that the lengths show
    doubts: list[str]

    @property
    def detects_gamma(self) -> bool:
        return self.profile is not None and not self.doubts and self.profile.p_value < SIGNIFICANCE


def judge_lengths(
    targets: Targets, lengths: np.ndarray, detection_limit: float = 0, worth: float = 1
) -> Judgement:
    """The fit with every check, for a lab's lengths and the proof's alike."""
    if len(lengths) < FEWEST_LENGTHS or out_of_scale(targets, lengths):
        return Judgement(None, detection_limit, [])
    profile = profile_of(targets, lengths, detection_limit, worth)
    if profile.is_interior and (apparent := apparent_detection_limit(profile, lengths)):
        profile, detection_limit = profile_of(targets, lengths, apparent, worth), apparent
    if not profile.is_interior:
        return Judgement(None, detection_limit, [])
    return Judgement(profile, detection_limit, list(doubts(targets, profile, lengths)))
