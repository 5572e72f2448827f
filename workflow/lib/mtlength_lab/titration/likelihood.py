"""How far a shared model is from all the measurements, and the search for the nearest."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from mtlength_lab.titration.experiment import Experiment
from mtlength_lab.titration.measurements import FACTORS, RESCUE, Measurement
from mtlength_lab.titration.shared_model import (
    HIGHEST,
    LOWEST,
    Parameters,
    SharedModel,
    Steady,
)

_STEP = 1e-5
_OFFSET = 3.0  # a constant residual, with which the search stops at a small change in deviance
_TOLERANCE, _PULLED_TOLERANCE, _MOST_STEPS = 2e-4, 2e-3, 40
_COUNT = len(Parameters._fields)


class Amount(NamedTuple):
    """Of tubulin, on the user's scale."""

    value: float


Place = str | float | Amount  # a condition's tubulin, a factor of the control's, or an amount


class Probe(NamedTuple):
    """A number to read from a model, at some tubulin."""

    place: Place
    read: Callable[[SharedModel, Steady], float]


class Pull(NamedTuple):
    """Draws a probe toward a goal. Wherever the search then ends is a point of its profile."""

    probe: Probe
    goal: float
    slack: float


class JointPoint(NamedTuple):
    """`values` are the Parameters, each level's departure in errors, and each own log factor."""

    values: np.ndarray
    residuals: np.ndarray  # as normal scores: the measurements, and then the levels

    @property
    def deviance(self) -> float:
        return float(self.residuals @ self.residuals)


class JointLikelihood:
    def __init__(self, experiment: Experiment, held: str) -> None:
        self.experiment, self.held = experiment, held
        measurements, reference = experiment.measurements, experiment.reference
        self.probes = [Probe(each.condition, log_of(each)) for each in measurements]
        self._observed = np.log([each.interval.estimate for each in measurements])
        self._errors = np.array([each.error for each in measurements])
        self._freedom = np.minimum([each.freedom for each in measurements], 1e6)
        errors = experiment.level_errors
        self._departure_of = {name: (_COUNT + n, errors[name]) for n, name in enumerate(errors)}
        self._departures = list(range(_COUNT, _COUNT + len(errors)))
        quantities = [each.quantity for each in measurements]
        scaled = list(dict.fromkeys(FACTORS[name] for name in quantities if name in FACTORS))
        self._factor_of = {name: _COUNT + len(errors) + n for n, name in enumerate(scaled)}
        self._size = _COUNT + len(self._departures) + len(scaled)
        self._factors = np.array([self.own_factor(name) for name in quantities])
        self.lowest = np.append(LOWEST, np.full(self._size - _COUNT, -20.0))
        self.highest = np.append(HIGHEST, np.full(self._size - _COUNT, 20.0))
        self._fixed = {}
        if experiment.knows_recycling:
            self._fixed["recycling"] = reference.tubulin_recycle_time / reference.plus[1]
        self._widest = max(2.0, *map(experiment.factor, experiment.levels))
        self._guesses: dict[float, tuple[float, float]] = {}  # by about what level

    def own_factor(self, quantity: str) -> np.ndarray:
        """Picks the log of its factor, if it has one, out of a point's values."""
        return np.arange(self._size) == self._factor_of.get(FACTORS.get(quantity, ""), -1)

    def values_of(self, parameters: Parameters) -> np.ndarray:
        """A start for the search."""
        own = self._factors * [[each.quantity != RESCUE] for each in self.experiment.measurements]
        factors = self._observed @ own / np.maximum(own.sum(axis=0), 1)
        return np.append(parameters, factors[_COUNT:])

    def model(self, values: np.ndarray) -> SharedModel:
        own = Parameters(*values[:_COUNT].tolist())
        return SharedModel(self.experiment.reference, self.held, self._widest, own)

    def _log_amount(self, values: np.ndarray, condition: str) -> float:
        """Its true total tubulin, on the user's scale."""
        index, error = self._departure_of.get(condition, (0, 0.0))
        return math.log(self.experiment.levels[condition].value) + error * values.item(index)

    def level(self, values: np.ndarray, place: Place) -> float:
        """The log of the true total tubulin over the control's."""
        if isinstance(place, float):
            return math.log(place)
        own = self._log_amount(values, place) if isinstance(place, str) else math.log(place.value)
        return own - self._log_amount(values, self.experiment.control)

    def _shifts(self, values: np.ndarray, probes: Sequence[Probe]) -> dict[Place, float]:
        model, shifts = self.model(values), {}
        for place in dict.fromkeys(probe.place for probe in probes):
            shifts[place] = 0.0
            if level := self.level(values, place):
                near = round(level, 1)
                found = model.shift_for(level, *self._guesses.get(near, (level, 1.0)))
                self._guesses[near], shifts[place] = found, found[0]
        return shifts

    def _read(
        self, values: np.ndarray, probes: Sequence[Probe], shifts: Mapping[Place, float]
    ) -> np.ndarray:
        """Each probe's number, and by how much the tubulin at its shift misses its level."""
        model = self.model(values)
        states = {place: model.at(shift) for place, shift in shifts.items()}
        misses = {x: model.level_at(shift) - self.level(values, x) for x, shift in shifts.items()}
        return np.array([(read(model, states[place]), misses[place]) for place, read in probes]).T

    def read(self, values: np.ndarray, probes: Sequence[Probe]) -> np.ndarray:
        return self._read(values, probes, self._shifts(values, probes))[0]

    def slopes(self, values: np.ndarray, probes: Sequence[Probe], free: np.ndarray) -> np.ndarray:
        """Of each probe against each free value, with the tubulin balanced to first order."""
        shifts = self._shifts(values, probes)
        base = self._read(values, probes, shifts)
        moved = {place: shift and shift + _STEP for place, shift in shifts.items()}
        change, miss = self._read(values, probes, moved) - base
        per_level = np.divide(change, miss, out=np.zeros(len(miss)), where=miss > 0)
        slopes = np.zeros((len(probes), len(free)))
        for column, index in enumerate(free):
            if index not in self._factor_of.values():
                nudged = values.copy()
                nudged[index] += _STEP
                change, miss = self._read(nudged, probes, shifts) - base
                slopes[:, column] = (change - per_level * miss) / _STEP
        return slopes

    def fitted(self, values: np.ndarray) -> np.ndarray:
        """What each measurement should be."""
        return np.exp(self.read(values, self.probes) + self._factors @ values)

    def _scores(self, values: np.ndarray, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each miss as a normal score, by Wallace's formula for Student's t, and its slope."""
        t, freedom = (logs + self._factors @ values - self._observed) / self._errors, self._freedom
        t = np.where(np.abs(t) < 1e-9, 1e-9, t)
        scores = np.sign(t) * np.sqrt((freedom - 0.5) * np.log1p(t**2 / freedom))
        return scores, (freedom - 0.5) * t / (freedom + t**2) / scores / self._errors

    def residuals(self, values: np.ndarray) -> np.ndarray:
        scores, _ = self._scores(values, self.read(values, self.probes))
        return np.append(scores, values[self._departures])

    def jacobian(self, values: np.ndarray, free: np.ndarray, *more: Probe) -> np.ndarray:
        """Of the residuals, and then of any further probes."""
        slopes = self.slopes(values, [*self.probes, *more], free)
        own, others = np.split(slopes, [len(self.probes)])
        _, steepness = self._scores(values, self.read(values, self.probes))
        own = (own + self._factors[:, free]) * steepness[:, None]
        return np.vstack((own, np.eye(self._size)[self._departures][:, free], others))

    def errors(self, values: np.ndarray, probes: Sequence[Probe], quantity: str = "") -> np.ndarray:
        """Of the probes, to first order, with any factor of this quantity's own."""
        free = self.free()
        jacobian, slopes = np.split(self.jacobian(values, free, *probes), [-len(probes)])
        slopes += self.own_factor(quantity)[free]
        # What the data leave free can still move no further than its range.
        precision = jacobian.T @ jacobian + np.diag((4 / (self.highest - self.lowest)[free]) ** 2)
        return np.sqrt(np.sum(slopes.T * np.linalg.solve(precision, slopes.T), axis=0))

    def free(self, *fixed: str) -> np.ndarray:
        taken = [Parameters._fields.index(name) for name in {*fixed, *self._fixed}]
        return np.delete(np.arange(self._size), taken)

    def best_from(self, start: np.ndarray, pull: Pull | None = None, **fixed: float) -> JointPoint:
        free, values = self.free(*fixed), start.copy()
        for name, value in (fixed | self._fixed).items():
            values[Parameters._fields.index(name)] = value
        lowest, highest = self.lowest[free], self.highest[free]
        origin = np.clip(values[free], lowest + 1e-3, highest - 1e-3) - 1

        def placed(x: np.ndarray) -> np.ndarray:
            values[free] = origin + x
            return values

        def residuals(x: np.ndarray) -> np.ndarray:
            pulled = (self.read(placed(x), [pull.probe]) - pull.goal) / pull.slack if pull else []
            return np.concatenate(([_OFFSET], self.residuals(placed(x)), pulled))

        def jacobian(x: np.ndarray) -> np.ndarray:
            rows = self.jacobian(placed(x), free, *([pull.probe] if pull else []))
            rows[-1] /= pull.slack if pull else 1
            return np.vstack((np.zeros(len(free)), rows))

        # From 1, since scipy's first step is as long as its starting point.
        found = least_squares(
            residuals, np.ones(len(free)), jacobian, (lowest - origin, highest - origin),
            ftol=_PULLED_TOLERANCE if pull else _TOLERANCE, xtol=1e-5, gtol=1e-4,
            max_nfev=_MOST_STEPS,
        )  # fmt: skip
        return JointPoint(placed(found.x), found.fun[1 : -1 if pull else None])


def log_of(measurement: Measurement) -> Callable[[SharedModel, Steady], float]:
    return lambda model, steady: math.log(measurement.predicted(model, steady))
