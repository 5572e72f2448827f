"""Parameter sets that sample a fit's uncertainty, for the bands on predictions."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from mtlength.inference.kinetics import KINETICS, kinetic_value, with_measured
from mtlength.inference.lengths import LengthFit
from mtlength.model.targets import Targets

_SCORES = np.linspace(-3, 3, 13)


def draw_parameters(
    targets: Targets,
    kinetic_errors: dict[str, float],
    fit: LengthFit | None,
    gamma: float,
    count: int,
    seed: int,
) -> list[dict[str, float | None]]:
    """The best values, then `count` draws. Without a fit, γ and the mean length stay as given."""
    rng = np.random.default_rng(seed)

    def scores() -> np.ndarray:
        """Normal scores at evenly spaced quantiles, which steadies the bands' edges."""
        return np.append(0.0, rng.permutation(ndtri((np.arange(count) + 0.5) / count)))

    gammas, means = np.full(count + 1, gamma), np.full(count + 1, targets.mean_length)
    if fit:
        # Along the profile, the signed root of the likelihood ratio is close to normal.
        profile = fit.profile
        strengths = np.array([profile.strength_at(z) if z else profile.best for z in _SCORES])
        reached = np.isfinite(strengths)
        log_means = [profile.log_mean_at(strength) for strength in strengths[reached]]
        along = scores()
        gammas = np.array(
            [profile.gamma(x) for x in np.interp(along, _SCORES[reached], strengths[reached])]
        )
        centres = np.interp(along, _SCORES[reached], log_means)
        means = np.exp(centres + scores() * profile.log_mean_error())

    columns: dict[str, np.ndarray] = {}
    for quantity in KINETICS:
        if (value := kinetic_value(targets, quantity)) is not None:
            own = scores()
            columns[quantity] = value * np.exp(own * kinetic_errors.get(quantity, 0) / value)
            shift = fit.gamma_shifts.get(quantity, 0) if fit else 0
            gammas = gammas * np.exp(own * (shift if math.isfinite(shift) else 0))
    columns |= {"gamma": gammas, "mean_length": means}
    uncertain = count if fit or kinetic_errors else 0
    return [
        {name: values[draw] for name, values in columns.items()} for draw in range(uncertain + 1)
    ]


def targets_of(typed: Targets, draw: dict[str, float], defaults: Collection[str]) -> Targets:
    kinetics = {name: draw[name] for name in KINETICS if math.isfinite(draw[name])}
    return replace(with_measured(typed, kinetics, defaults), mean_length=draw["mean_length"])
