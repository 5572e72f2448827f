"""γ from lengths, if length-dependent catastrophe alone shapes them: its test and interval."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from mtlength.model.targets import Targets
from mtlength_lab.kinetics.measured_targets import nudged_kinetics
from mtlength_lab.lengths.explanation_fit import LengthFit
from mtlength_lab.lengths.interpolation import gamma_at
from mtlength_lab.lengths.nearest_steady_state import solve
from mtlength_lab.statistics.likelihood_profile import Z_95, Interval


def boundary_critical_value(distance: float) -> float:
    """The root of the likelihood ratio at γ's lower limit, given its value at γ = 0.

    An estimate cannot fall below zero, so near zero the usual 1.96 is too wide. This is Feldman
    and Cousins's value, with which the interval excludes zero exactly when the test rejects it.
    """

    def coverage(root: float) -> float:
        truth = max(distance - root, 1e-12)
        lowest = -root if root <= truth else -(root**2 + truth**2) / (2 * truth)
        return ndtr(root) - ndtr(lowest) - 0.95

    return brentq(coverage, 1, 3)


def _skovgaard(fit: LengthFit, strengths: np.ndarray, log_means: np.ndarray) -> np.ndarray:
    """His statistic u at each point of the ridge, with expected information."""
    step, (counts,), profile = 0.02, fit.lengths.counts, fit.profile
    shares = fit.likelihood.log_shares
    best, stronger, longer = shares(
        profile.best + np.array([0, step, 0]), profile.mean * np.exp([0, 0, step])
    )
    below, held, above = (shares(strengths, np.exp(log_means + x)) for x in (-step, 0, step))
    weights, scores = np.exp(best), np.array([stronger - best, longer - best]) / step
    centred = (scores - scores @ weights[:, None]) * weights
    first, second = centred @ ((above - held) / step).T, centred @ (best - held).T
    information = np.linalg.det(centred @ scores.T) * (2 * held - below - above) @ counts / step**2
    cross = np.abs(first[0] * second[1] - first[1] * second[0])
    return counts.sum() * cross / np.sqrt(np.where(information * cross > 0, information, math.nan))


def _variation(targets: Targets, gamma: float) -> float:
    """The log of SD over mean."""
    _, transport, found, _ = solve(targets, gamma)
    shares = found.occupancy.sum(axis=1) / found.number
    return math.log(max(shares @ (transport.lengths / found.mean_length - 1) ** 2, 1e-12)) / 2


class GammaFromLengths:
    """`null` is the fit with γ = 0. `kinetic_errors` are those of the speeds and durations."""

    def __init__(self, fit: LengthFit, null: LengthFit, kinetic_errors: dict[str, float]) -> None:
        self.fit, self.null, self._errors, profile = fit, null, kinetic_errors, fit.profile
        rows = np.union1d(np.arange(0, len(profile.ridge), 7), profile.top)
        rows = rows[profile.strengths[rows] > 0]
        null_distance = -math.sqrt(max(2 * (profile.peak - null.profile.peak), 0))
        strengths = np.append(0, profile.strengths[rows])
        roots = np.append(null_distance if profile.best > 0 else 0.0, profile.distances[rows])
        # The plain root is too large toward γ = 0, because a sample's spread tends to understate
        # its population's: a 5 % test would reject 7 % of the time even with 500 lengths.
        if profile.best > 0 and not fit.lengths.cells_differ:
            log_means = np.append(math.log(null.profile.mean), profile.ridge_log_means[rows])
            far = np.where(np.abs(roots) > 0.4, roots, math.nan)
            shift = np.log(_skovgaard(fit, strengths, log_means) / np.abs(far)) / far
            roots = roots + np.clip(np.nan_to_num(shift), -1, 1)
        self.strengths, self.distances = strengths, np.maximum.accumulate(roots)

    def gamma(self, strength: np.ndarray | float) -> np.ndarray:
        targets = self.fit.explanation.targets
        return gamma_at(strength, targets.mean_length, targets)

    def at(self, distance: float) -> float:
        """γ this many standard errors above the best; NaN if that is past the search."""
        return float(
            self.gamma(np.interp(distance, self.distances, self.strengths, right=math.nan))
        )

    @property
    def p_value(self) -> float:
        """Of γ = 0. On that boundary the ratio is 0 half the time, and χ² with 1 d.f. otherwise."""
        return float(ndtr(self.distances[0])) if self.fit.profile.best > 0 else 1.0

    @cached_property
    def shifts(self) -> dict[str, float]:
        """The change in log γ when each kinetic quantity rises by its standard error.

        It is the change that would leave lengths as varied as they were.
        """
        targets = self.fit.explanation.targets
        gamma = self.at(1.0)  # never zero, unlike the estimate
        if not (self._errors and gamma > 0):
            return {}
        targets = replace(targets, mean_length=self.fit.profile.mean)
        gamma = max(gamma, float(self.gamma(1.5)))  # or the shift is lost in that of γ = 0
        variation = _variation(targets, gamma)
        slope = min((_variation(targets, 1.2 * gamma) - variation) / math.log(1.2), -0.02)
        return {
            quantity: (variation - _variation(nudged, gamma)) / slope * scale
            for quantity, nudged, scale in nudged_kinetics(targets, self._errors)
        }

    @cached_property
    def interval(self) -> Interval:
        gamma = float(self.gamma(self.fit.profile.best))
        lower = min(self.at(-boundary_critical_value(-self.distances[0])), gamma)
        upper = self.at(Z_95)
        # γ scales with the kinetics, while whether it is zero hardly depends on them.
        spread = min(Z_95 * math.hypot(*self.shifts.values()), 30)
        if spread > 0:
            upper = gamma + math.hypot(upper - gamma, (gamma + upper) / 2 * math.expm1(spread))
            lower = gamma * math.exp(-math.hypot(math.log(gamma / lower), spread)) if lower else 0.0
        return Interval(gamma, lower, upper)
