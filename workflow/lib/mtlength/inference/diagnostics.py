"""Whether lengths can be fitted, and signs that a fit should not be believed."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mtlength.inference.lengths import LengthFit
from mtlength.inference.likelihood import Lengths, Likelihood
from mtlength.inference.names import EDGE
from mtlength.model.targets import Targets

FEWEST_LENGTHS = 10
FEWEST_MICROTUBULES = 5  # with fewer, a first-order allowance for the shared pool invents a γ
_KOLMOGOROV_1_PERCENT = 1.63  # conservative when parameters are fitted
_GAP_THAT_MATTERS = 0.02
_HIGHEST_LIMIT = 0.7  # of the median, for a detection limit that was not declared
_GAIN_THAT_MATTERS = 15  # in log-likelihood; by chance, leaving out the longest gains up to 10
# A typical length is implausible beyond these multiples of the tubulin that each microtubule has,
# and of the distance grown in one phase. Even with no rescue, the model's mean is half that.
_MOST_SHARES, _MOST_RUNS, _FEWEST_RUNS = 5, 500, 0.1


def out_of_scale(targets: Targets, lengths: np.ndarray) -> str:
    """Why no fit is worth trying, as when the unit is wrong. Empty if one is."""
    median, run = float(np.median(lengths)), targets.run
    share = targets.total_tubulin / targets.microtubules
    if median > _MOST_SHARES * share:
        return (
            f"too long for the cell, whose cell.total_tubulin and cell.microtubules allow "
            f"{share:.3g} µm each"
        )
    # A shrinking minus end may cut a growth phase short.
    briefest = min(end.growth_duration for end in (targets.plus, targets.minus) if end)
    if median > _MOST_RUNS * run or median < _FEWEST_RUNS * targets.plus.growth_speed * briefest:
        size = "long" if median > run else "short"
        return f"too {size} for a plus end that grows {run:.3g} µm in each growth phase"
    return ""


def strays(lengths: np.ndarray) -> str:
    """A doubt about lengths so far out that there is no need of a fit to see it; or empty."""
    far = np.sort(lengths[lengths > 100 * np.median(lengths)])
    return _about_strays(far) if len(far) else ""


def _about_strays(far: np.ndarray) -> str:
    return (
        f"{len(far)} length(s), from {far.min():.4g} µm up, are far beyond anything that the "
        "model makes. Check for a typing error, or two microtubules traced as one."
    )


def _half_resolution(lengths: np.ndarray) -> float:
    """How far rounding may have moved a length."""
    gaps = np.diff(np.unique(lengths))
    return min(gaps.min() / 2, lengths.std() / 4) if len(gaps) else 0.0


def apparent_detection_limit(fit: LengthFit) -> float | None:
    """A higher limit than the fit's, if short lengths are missing beyond chance.

    Their absence makes the distribution look peaked, as every rival to tubulin limitation does.
    """
    lengths = fit.lengths
    shortest = lengths.values.min() - _half_resolution(lengths.values)
    if shortest > _HIGHEST_LIMIT * np.median(lengths.values):
        return None  # with a limit there and an edge above, any narrow sample would fit
    longer = fit.longer(np.full(len(lengths.values), shortest), lengths.groups)
    return float(shortest) if lengths.worth * np.log(longer).sum() < math.log(0.01) else None


def gap(fit: LengthFit) -> float:
    """Kolmogorov's distance from the lengths if it is beyond chance and matters; or 0."""
    values, groups, count = fit.lengths.values, fit.lengths.groups, len(fit.lengths.values)
    slack, ranks = _half_resolution(values), np.arange(count) / count
    low, high = (np.sort(1 - fit.longer(values + x, groups)) for x in (-slack, slack))
    found = max((ranks + 1 / count - high).max(), (low - ranks).max())
    chance = _KOLMOGOROV_1_PERCENT / math.sqrt(count * fit.lengths.worth)
    return found if found > max(chance, _GAP_THAT_MATTERS) else 0.0


def doubts(best: LengthFit, fits: list[LengthFit]) -> Iterator[str]:
    lengths, targets = best.lengths, best.rival.targets
    if distance := gap(best):
        remedy = "a mixture of cell types" if lengths.cell_count > 1 else (
            "cells that differ in mean length, which `cell` in data.lengths allows for"
        )  # fmt: skip
        yield (
            "No explanation fits: even for the best, the fitted and measured cumulative length "
            f"distributions differ by up to {distance:.0%}, more than chance allows. Check for "
            f"{remedy}."
        )
    # That comparison is blind to the tail, on which the rivals differ most.
    expected = len(lengths.values) * best.longer(lengths.values, lengths.groups)
    is_stray = (expected < 1e-4) & (lengths.values > 2 * np.median(lengths.values))
    if is_stray.any() and not best.rival.edges(*best.point).item() < math.inf:
        yield _about_strays(lengths.values[is_stray])
    elif hinge := _hinge(best, fits):
        yield hinge
    if targets.microtubules < FEWEST_MICROTUBULES:
        yield (
            f"cell.microtubules is {targets.microtubules}. With fewer than {FEWEST_MICROTUBULES} "
            "sharing a pool, the fit mistakes their competition for a γ above zero."
        )


def _hinge(best: LengthFit, fits: list[LengthFit]) -> str:
    """Whether a much better fit is kept out by the longest one to three lengths alone."""
    lengths = best.lengths
    count = min(max(len(lengths.values) // 30, 1), 3)
    order = np.argsort(lengths.values)
    longest, kept = lengths.values[order[-count:]], order[:-count]
    if longest[-1] < 1.1 * lengths.values[kept[-1]]:
        return ""
    cells = np.unique(lengths.cells[kept], return_inverse=True)[1]
    rest = Lengths(lengths.values[kept], cells, lengths.detection_limit)
    rivals = [fit.rival for fit in fits if fit.rival.parameter == "gamma"]
    rivals += [fit.rival for fit in fits if fit.rival.mechanism == EDGE][:1]
    peak = max(
        LengthFit(rest, replace(rival, longest=rest.values.max())).profile.peak for rival in rivals
    )
    strength = np.array([best.profile.best])
    held = Likelihood(rest, best.rival)(strength, best.profile.log_means[::10]).max()
    if peak - held < _GAIN_THAT_MATTERS:
        return ""
    shown = ", ".join(f"{length:.4g}" for length in longest)
    return (
        f"The fit hinges on the longest lengths ({shown} µm): without them it would be quite "
        "different. Check them, or measure more."
    )
