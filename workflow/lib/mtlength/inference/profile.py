"""Maximising the length likelihood, and intervals from its profiles."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr, ndtri

from mtlength.inference.likelihood import LengthLikelihood

Z_95 = float(ndtri(0.975))
_STRONGEST = math.log1p(20 / 0.1)  # the search stops at γ × mean length × growth duration = 20
_UNREACHABLE = -1e15


def _peak(
    function: Callable[[float], float], start: float, width: float, bounds: tuple[float, float]
) -> float:
    """Where a function peaks: by parabolas from a good start, or failing that by search."""
    low, high = bounds
    centre = start
    for _ in range(4):
        centre = min(max(centre, low + width), high - width)
        left, middle, right = (function(centre + side * width) for side in (-1, 0, 1))
        bend = left - 2 * middle + right
        if not -math.inf < bend < 0:
            break
        vertex = min(max(centre + width * (left - right) / (2 * bend), low), high)
        if abs(vertex - centre) <= 1.001 * width:
            return vertex
        centre = vertex

    def loss(x: float) -> float:
        """Sloping toward the start where unreachable, to lead the search back."""
        return -max(function(x), _UNREACHABLE * (1 + abs(x - start)))

    found = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": width / 20})
    return max(found.x, low, key=function)


def _crossing(fall: Callable[[float], float], best: float, stride: float, bound: float) -> float:
    """Where `fall`, negative at `best`, first reaches zero on the way to `bound`.

    NaN if the model's reach ends first.
    """
    inner = outer = best
    while fall(outer) < 0:
        if outer == bound:
            return math.nan
        inner, stride = outer, 2 * stride
        outer = min(outer + stride, bound) if bound > best else max(outer - stride, bound)
    root = brentq(lambda x: min(fall(x), 50), inner, outer, xtol=stride / 1e5)
    return root if abs(fall(root)) < 0.1 else math.nan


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


class Profile:
    """The likelihood in the coordinates in which it is nearly quadratic.

    These are the log of the mean length, and `strength`, which is linear in γ near zero and
    logarithmic beyond.
    """

    def __init__(self, likelihood: LengthLikelihood) -> None:
        self.likelihood = likelihood
        targets = likelihood.targets
        self._gamma_unit = 0.1 / (targets.mean_length * targets.plus.growth_duration)
        self._width = min(0.5 / math.sqrt(likelihood.count), 0.03)
        observed = math.log(targets.mean_length)
        self._mean_bounds = (observed - 3, observed + 1.5)
        self._means = {-1.0: observed}  # the best log mean at each strength tried

    def gamma(self, strength: float) -> float:
        return self._gamma_unit * math.expm1(strength)

    def strength(self, gamma: float) -> float:
        return math.log1p(gamma / self._gamma_unit)

    def _at(self, strength: float, log_mean: float) -> float:
        return self.likelihood(self.gamma(strength), math.exp(log_mean))

    def log_mean_at(self, strength: float) -> float:
        if strength not in self._means:
            start = self._means[min(self._means, key=lambda known: abs(known - strength))]
            found = _peak(lambda x: self._at(strength, x), start, self._width, self._mean_bounds)
            if self._at(strength, found) == -math.inf:
                return found
            self._means[strength] = found
        return self._means[strength]

    def over_mean(self, strength: float) -> float:
        return self._at(strength, self.log_mean_at(strength))

    @cached_property
    def best(self) -> float:
        """The most likely strength."""
        stride, heights = 0.75, [self.over_mean(0.0)]
        while stride * len(heights) < _STRONGEST and heights[-1] >= max(heights) - 2:
            heights.append(self.over_mean(stride * len(heights)))
        top = stride * int(np.argmax(heights))
        bounds = (max(top - stride, 0.0), min(top + stride, _STRONGEST))
        return max(
            0.0, top, _peak(self.over_mean, top, 2 * self._width, bounds), key=self.over_mean
        )

    def _has_room(self, strength: float) -> bool:
        if not strength < _STRONGEST - 0.1:
            return False
        log_mean = self.log_mean_at(strength)
        return all(self._at(strength, log_mean + step) > -math.inf for step in (-0.01, 0.01))

    @property
    def is_interior(self) -> bool:
        """False if the data press against the edge of what the model can produce."""
        # Searching where the model cannot reach is slow. So first see that some γ gives a mean
        # near the observed one.
        observed = math.log(self.likelihood.targets.mean_length)
        margin = 2 / math.sqrt(self.likelihood.count)
        strengths = np.arange(0, _STRONGEST, 0.75)
        if all(self._at(strength, observed + margin) == -math.inf for strength in strengths):
            return False
        return self._has_room(self.best)

    def _root_ratio(self, height: float) -> float:
        return math.sqrt(max(2 * (self.over_mean(self.best) - height), 0.0))

    def likelihood_ratio(self, strength: float) -> float:
        """Twice the log-likelihood below the best."""
        return self._root_ratio(self.over_mean(strength)) ** 2

    def distance(self, strength: float) -> float:
        """From the best fit, in standard errors.

        The plain root of the likelihood ratio is too large toward γ = 0, because a sample's spread
        tends to understate its population's: a 5 % test would reject 7 % of the time even with
        500 lengths. Skovgaard's adjustment removes that.
        """
        root = math.sqrt(self.likelihood_ratio(strength))
        if self.best == 0 or not 0.4 < root < math.inf:
            return root
        adjustment = math.log(self._skovgaard(strength) / root) / root
        return root + adjustment if math.isfinite(adjustment) else root

    def _skovgaard(self, strength: float) -> float:
        """His statistic u, with expected information. NaN at the edge of the model's reach."""
        step, likelihood = 0.003, self.likelihood
        best_mean, held_mean = self.log_mean_at(self.best), self.log_mean_at(strength)
        best, stronger, longer, held, held_longer = (
            likelihood.log_density(self.gamma(x), math.exp(y))
            for x, y in (
                (self.best, best_mean),
                (self.best + step, best_mean),
                (self.best, best_mean + step),
                (strength, held_mean),
                (strength, held_mean + step),
            )
        )
        if (
            best is None
            or stronger is None
            or longer is None
            or held is None
            or held_longer is None
        ):
            return math.nan
        scores = np.array([stronger - best, longer - best, held_longer - held]) / step
        moments = np.cov([*scores, best - held], aweights=likelihood.cell_shares(best), ddof=0)
        information, cross = np.linalg.det(moments[:2, :2]), np.linalg.det(moments[:2, 2:])
        below, middle, above = (self._at(strength, held_mean + x) for x in (-step, 0, step))
        curvature = (2 * middle - below - above) / step**2
        if not (0 < information * curvature < math.inf and cross):
            return math.nan
        return likelihood.count * abs(cross) / math.sqrt(information * curvature)

    @property
    def p_value(self) -> float:
        """Of γ = 0. On that boundary the ratio is 0 half the time, and χ² with 1 d.f. otherwise."""
        return float(ndtr(-self.distance(0.0))) if self.best > 0 else 1.0

    def strength_at(self, distance: float) -> float:
        """The strength this many standard errors above the best, or below if negative."""
        if distance < 0 and self.distance(0.0) <= -distance:
            return 0.0
        bound = _STRONGEST if distance > 0 else 0.0
        found = _crossing(
            lambda x: self.distance(x) - abs(distance), self.best, 4 * self._width, bound
        )
        # Above, the likelihood can fall merely because the model runs out of reach.
        return found if distance < 0 or self._has_room(found) else math.nan

    def gamma_limits(self) -> tuple[float, float]:
        lower = self.strength_at(-boundary_critical_value(self.distance(0.0)))
        return self.gamma(lower), self.gamma(self.strength_at(Z_95))

    def mean_limits(self) -> tuple[float, float]:
        def fall(log_mean: float) -> float:
            def height(strength: float) -> float:
                return self._at(strength, log_mean)

            strength = _peak(height, self.best, 4 * self._width, (0.0, _STRONGEST))
            return self._root_ratio(height(strength)) - Z_95

        best = self.log_mean_at(self.best)
        lower, upper = (_crossing(fall, best, self._width, bound) for bound in self._mean_bounds)
        return math.exp(lower), math.exp(upper)

    def log_mean_error(self) -> float:
        """The standard error of the log mean length with γ held at its best value."""
        best = self.log_mean_at(self.best)
        return self._width / self._root_ratio(self._at(self.best, best + self._width))
