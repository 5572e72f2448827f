"""The stochastic model as N → ∞: the transport equation closed by the tubulin balance."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from mtlength.parameters import Model
from mtlength.theory.transport import FOREVER, Transport, graded_mesh

_TAIL = 30  # mean lengths; an exponential tail beyond this holds 1e-13 of the microtubules
_SLOWEST = 1e-12


class Population(NamedTuple):
    occupancy: np.ndarray
    polymer: float
    unavailable: float
    factor: float  # f = F/(F½ + F)


def transport_for(model: Model, cells: int) -> Transport:
    """On a mesh that covers every length that the model's tubulin allows."""
    plus = model.ends[0]
    run = min(plus.shrink_speed / plus.rescue_rate, plus.max_growth_speed / plus.catastrophe_rate)
    share = model.total_tubulin / model.microtubules
    if share == math.inf:
        share = 1e4 * max(run, model.characteristic_length)
    return Transport(model, graded_mesh(min(run, share) / 2, _TAIL * share, cells))


def start(transport: Transport) -> Population:
    return Population(transport.initial(), 0.0, 0.0, 0.5)


def step(
    model: Model, transport: Transport, before: Population, duration: float, tolerance: float
) -> Population:
    """One implicit Euler step, with f chosen so that the three pools add up to the total."""

    @cache
    def after(factor: float) -> Population:
        occupancy = transport.step(factor, before.occupancy, duration)
        polymer = model.microtubules * transport.mean_length(occupancy)
        uptake = model.microtubules * factor * float(occupancy.sum(axis=0) @ transport.gains)
        shed = uptake * duration - (polymer - before.polymer)
        kept = model.tubulin_recycle_time / (model.tubulin_recycle_time + duration)
        return Population(occupancy, polymer, (before.unavailable + shed) * kept, factor)

    def excess(factor: float) -> float:
        """Tubulin accounted for beyond the total, times 1 − f so that it stays finite."""
        population = after(factor)
        bound = population.polymer + population.unavailable - model.total_tubulin
        return bound * (1 - factor) + model.half_saturation * factor

    if model.total_tubulin == math.inf:
        return after(1.0)
    # Walk from the last f until the root is bracketed: it is usually close.
    near = far = before.factor
    stride = -0.02 if excess(near) > 0 else 0.02
    while excess(far) * stride < 0 and far > _SLOWEST:
        near, far, stride = far, min(max(far + stride, _SLOWEST), 1.0), 3 * stride
    return after(brentq(excess, near, far, xtol=1e-15, rtol=tolerance))


def steady(model: Model, transport: Transport, factor: float = 0.5) -> Population:
    """The steady state on this mesh. `factor` is a guess at f."""
    return step(model, transport, start(transport)._replace(factor=factor), FOREVER, 1e-10)
