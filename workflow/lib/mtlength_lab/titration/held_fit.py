"""The shared model fitted with one thing held: its best point, the test of γ = 0, and limits."""

import math
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from mtlength_lab.statistics.likelihood_profile import Z_95, Interval
from mtlength_lab.titration.experiment import Experiment
from mtlength_lab.titration.likelihood import JointLikelihood, JointPoint, Probe, Pull
from mtlength_lab.titration.shared_model import HIGHEST, Parameters, SharedModel, Steady

GAMMA, POLYMER, SENSITIVITY, DOUBLING = PARAMETERS = (
    "gamma",
    "polymer_fraction",
    "tubulin_sensitivity",
    "doubling_ratio",
)
_SMALL = 0.1  # each parameter is profiled in log(this + its size), which is straight enough
_ZERO, _WHOLE = math.log(_SMALL), math.log(_SMALL + 1)
_SHARE = Parameters._fields.index("bound_share")
_MOST_PULLS = 14
_NEAR = 0.2  # standard errors from a limit, from where a straight line will do


def starts(experiment: Experiment, strength: float) -> list[Parameters]:
    """Scarce tubulin and ample, at about the reference's length."""
    reference = experiment.reference
    rescue = min(math.log(max(reference.mean_length / reference.run, 1.3)), HIGHEST.rescue)
    recycling = min(reference.tubulin_recycle_time / reference.plus[1], HIGHEST.recycling)
    return [
        Parameters(0.0, 0.0, rescue, strength, saturation, share, recycling)
        for saturation, share in ((0.8, 0.8), (1.6, 0.3))
    ]


def best_without_gamma(likelihood: JointLikelihood, *others: np.ndarray) -> JointPoint:
    own = map(likelihood.values_of, starts(likelihood.experiment, 0.0))
    points = (likelihood.best_from(start, strength=0.0) for start in (*own, *others))
    return min(points, key=lambda point: point.deviance)


class Limit(NamedTuple):
    place: float  # on the probe's scale
    is_open: bool = False  # the search ended there, at the end of its range, with the data content


class HeldFit:
    def __init__(self, experiment: Experiment, held: str) -> None:
        self.likelihood = likelihood = JointLikelihood(experiment, held)
        reference = experiment.reference
        self._gamma_unit = reference.plus.growth_speed / reference.mean_length**2
        self._probes = {
            name: Probe(2.0 if name == DOUBLING else 1.0, partial(self._place, name))
            for name in PARAMETERS
        }
        self._seen: list[tuple[JointPoint, dict[str, float]]] = []
        first, second = starts(experiment, 1.0)
        usual = {"recycling": first.recycling}
        others = [second]
        if not experiment.has_length:
            usual["rescue"] = first.rescue
            others.append(first._replace(rescue=3.5, strength=3.0))  # far longer microtubules
        self._usual = likelihood.best_from(likelihood.values_of(first), None, **usual)
        self._note(self._usual)
        for start in (self._usual.values, *map(likelihood.values_of, others)):
            self._note(likelihood.best_from(start))
        self.null = best_without_gamma(likelihood, self.best.values)
        self._note(self.null)
        self._note(likelihood.best_from(self.null.values))
        again = likelihood.best_from(self.best.values, None, **usual)
        self._note(again)
        self._usual = min(self._usual, again, key=lambda point: point.deviance)

    def _place(self, name: str, model: SharedModel, steady: Steady) -> float:
        if name == GAMMA:
            size = model.gamma / self._gamma_unit
        elif name == DOUBLING:
            size = math.log(steady.length / model.control.length)
        else:
            size = model.sensitivity if name == SENSITIVITY else model.polymer_fraction
        return math.log(max(size, 0) + _SMALL)

    def _value(self, name: str, place: float) -> float:
        size = round(math.exp(place) - _SMALL, 12) + 0.0
        if name == DOUBLING:
            return math.exp(size)
        return size * self._gamma_unit if name == GAMMA else size

    def _note(self, point: JointPoint) -> dict[str, float]:
        places = self.likelihood.read(point.values, list(self._probes.values()))
        self._seen.append((point, dict(zip(PARAMETERS, places.tolist(), strict=True))))
        return self._seen[-1][1]

    @property
    def best(self) -> JointPoint:
        return min((point for point, _ in self._seen), key=lambda point: point.deviance)

    @property
    def estimate(self) -> JointPoint:
        """Along a ridge the best point is arbitrary, so one is taken at usual values if it fits.

        Those are the recycle time, and the control's length if nothing gives it.
        """
        return self._usual if self._distance(self._usual) < Z_95 else self.best

    def growth_in(self, condition: str) -> dict[str, float]:
        """The fitted speed and duration."""
        probes = [Probe(condition, lambda _, x: x.speed), Probe(condition, lambda _, x: x.duration)]
        speed, duration = self.likelihood.read(self.best.values, probes).tolist()
        return {"growth_speed": speed, "growth_duration": duration}

    def _distance(self, point: JointPoint) -> float:
        """From the best, in standard errors."""
        return math.sqrt(point.deviance - self.best.deviance)

    @property
    def needs_gamma(self) -> bool:
        return self._distance(self.null) > Z_95

    @property
    def misfit_p_value(self) -> float:
        """A value that is pressed against its bound can fit nothing, so it costs no freedom."""
        likelihood, values = self.likelihood, self.best.values
        free = likelihood.free()
        room = np.minimum(values - likelihood.lowest, likelihood.highest - values)
        jacobian = likelihood.jacobian(values, free)[:, room[free] > 0.01]
        # Nor does a direction along which the residuals hardly move.
        used = np.linalg.matrix_rank(jacobian, tol=0.3)
        return float(chdtrc(max(len(jacobian) - used, 1), self.best.deviance))

    def _furthest(self, name: str, side: int) -> tuple[JointPoint, float]:
        """Of all points seen within the 95 % region. It may have several arms."""
        inside = [(x, places[name]) for x, places in self._seen if self._distance(x) <= Z_95]
        return max(inside, key=lambda each: side * each[1])

    @cached_property
    def _errors(self) -> dict[str, float]:
        """To first order, which is good enough to start the search for a limit."""
        errors = self.likelihood.errors(self.best.values, list(self._probes.values()))
        return dict(zip(PARAMETERS, errors.tolist(), strict=True))

    def _limit(self, name: str, side: int) -> Limit:
        start, place = self._furthest(name, side)
        distance = self._distance(start)
        stride, outside = min(max((Z_95 + 0.1 - distance) * self._errors[name], 0.03), 1), None
        for _ in range(_MOST_PULLS):
            if side < 0 and place < _ZERO + 0.03 and not (name == GAMMA and self.needs_gamma):
                return Limit(_ZERO)
            if side > 0 and name == POLYMER and place > _WHOLE - 0.01:
                return Limit(_WHOLE)
            pull = Pull(self._probes[name], place + side * stride, max(stride, 0.1) / 6)
            point = self.likelihood.best_from(start.values, pull)
            reached, further = self._note(point)[name], self._distance(point)
            progress = side * (reached - place)
            if further > Z_95:
                outside = reached, further
            elif progress < 0.02 * stride and not outside:
                break
            else:
                rise = max(further - distance, 1e-3) / max(progress, 1e-9)
                stride = min(max((Z_95 + 0.1 - further) / rise, 0.03), 4 * stride, 2)
                start, place, distance = point, reached, further
            if outside:
                stride = (Z_95 - distance) / (outside[1] - distance) * abs(outside[0] - place)
                if min(Z_95 - distance, outside[1] - Z_95) < _NEAR or stride < 0.005:
                    break
        if outside:
            return Limit(place + side * stride)
        return Limit(place, Parameters(*start.values[: len(HIGHEST)]).is_at_an_end)

    def _try_another_arm(self, name: str, side: int, limit: Limit) -> None:
        """Much polymer and little often fit alike, and a search stays with one of the two."""
        if limit.place in (_ZERO, _WHOLE) or limit.is_open:
            return
        share = self._furthest(name, side)[0].values[_SHARE]
        ends = (self._furthest(POLYMER, end)[0].values for end in (-1, 1))
        start = max(ends, key=lambda values: abs(values[_SHARE] - share))
        pull = Pull(self._probes[name], limit.place + side * 0.05, 0.02)
        self._note(self.likelihood.best_from(start, pull))

    @cached_property
    def limits(self) -> dict[tuple[str, int], Limit]:
        """A limit is sought again if the search for another passes it, or betters the best."""
        found: dict[tuple[str, int], Limit] = {}
        least = self.best.deviance
        for _ in range(3):
            if self.best.deviance < least - 0.1:
                found, least = {}, self.best.deviance
            for name, side in product((POLYMER, GAMMA, SENSITIVITY, DOUBLING), (1, -1)):
                known = found.get((name, side))
                if not known or side * (self._furthest(name, side)[1] - known.place) > 0.02:
                    found[name, side] = self._limit(name, side)
                    if not known:
                        self._try_another_arm(name, side, found[name, side])
        return found

    def interval(self, name: str) -> Interval:
        lower, upper = self.limits[name, -1], self.limits[name, 1]
        estimate = next(places[name] for point, places in self._seen if point is self.estimate)
        if name == GAMMA and lower.place == _ZERO and estimate < _ZERO + 0.01:
            estimate = _ZERO  # which the search comes near, but never reaches
        # γ = 0 has its own test, and a share can reach 1.
        places = (
            estimate,
            _ZERO if lower.is_open and name != GAMMA else lower.place,
            math.nan if upper.is_open and name != POLYMER else upper.place,
        )
        return Interval(*(self._value(name, place) for place in places))
