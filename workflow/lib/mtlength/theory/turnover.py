"""How long lattice lasts when every piece of it is equally likely to be tagged.

As N → ∞ each microtubule is on its own. So points of lattice are drawn from the exact steady state,
with no burn-in, and each is followed until an end shrinks past it.
"""

import math

import numpy as np

from mtlength.model.parameters import Model
from mtlength.theory.transport import Distribution, Transport

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fill the unit interval evenly


def surviving(
    model: Model,
    transport: Transport,
    distribution: Distribution,
    factor: float,
    times: np.ndarray,
    points: int,
) -> np.ndarray:
    """The share of tagged lattice left at each of the rising `times`, at this growth factor."""
    rng, states, ends = np.random.default_rng(0), transport.states, len(model.ends)
    growth, shrink, catastrophe, rescue = np.array(model.ends, float).T[:, :, None]
    steps = states.stages.max(axis=0)

    polymer = np.maximum(distribution.occupancy / distribution.number, 0).T * transport.lengths
    evenly = (np.arange(points) + 0.5) / points
    picked = np.searchsorted(np.cumsum(polymer) / polymer.sum(), evenly)
    state, cell = np.divmod(picked, len(transport.lengths))
    along = (np.arange(points) + 0.5) * _GOLDEN % 1
    gaps = transport.lengths[cell] * np.array([along, 1 - along])  # to the plus and minus ends
    stages = states.stages[state].T
    growing = stages > 0
    # An end switches when the integral of its rate reaches its clock.
    stages_left = np.where(growing, steps[:, None] - stages + 1, 1)
    clocks = rng.gamma(stages_left) / np.where(growing, steps[:, None], 1)

    def rates_at(length: np.ndarray) -> np.ndarray:
        own = catastrophe + model.gamma * (length - model.characteristic_length)
        return np.where(growing, np.maximum(own, model.min_catastrophe_rate + 1e-12), rescue)

    # Steps are short enough for rates that depend on length to be taken at their middle.
    longest_step = 0.5 / math.sqrt((model.gamma + model.severing_rate) * growth.sum() + 1e-300)
    ages, lost = np.zeros(points), []
    while len(ages):
        speeds = np.where(growing, factor * growth, -shrink)
        length, net = gaps.sum(axis=0), speeds.sum(axis=0)
        to_loss = np.where(growing, math.inf, gaps[:ends] / shrink).min(axis=0)
        to_edge = np.where(net > 0, (model.edge - length) / np.maximum(net, 1e-12), math.inf)
        step = np.minimum(np.minimum(to_loss, to_edge), longest_step)
        middle = length + net * np.minimum(step, (clocks / rates_at(length)).min(axis=0)) / 2
        rates = rates_at(middle)
        waits = clocks / rates
        step = np.minimum(step, waits.min(axis=0))
        if model.severing_rate:
            to_cut = rng.exponential(size=len(ages)) / (model.severing_rate * middle)
            step = np.minimum(step, to_cut)

        ages, clocks = ages + step, clocks - rates * step
        gaps[:ends] += speeds * step
        switching = (waits == step) | (growing & (to_edge == step))
        growing ^= switching
        if model.severing_rate:
            cut = np.flatnonzero(to_cut == step)
            offsets = rng.random(len(cut)) * gaps[:, cut].sum(axis=0) - gaps[1, cut]
            side = (offsets < 0).astype(int)
            gaps[side, cut] = np.abs(offsets)
            new_ends = side[side < ends], cut[side < ends]
            growing[new_ends], switching[new_ends] = False, True
        shapes = np.where(growing, steps[:, None], 1)[switching]
        clocks[switching] = rng.standard_gamma(shapes) / shapes

        lost.append(ages[to_loss == step])
        going = (to_loss > step) & (ages < times[-1])
        ages, gaps, growing, clocks = (x.compress(going, -1) for x in (ages, gaps, growing, clocks))
    return 1 - np.searchsorted(np.sort(np.concatenate(lost)), times) / points
