"""What a neurite adds to the core's model: two walls, and births with a place and a direction.

Each microtubule has coordinates of its own, in which its plus end leads toward the wall at
`length`, as the core expects. For one that points inward they are the neurite's, mirrored.
"""

from typing import Any, NamedTuple

import numpy as np

from mtlength.model.engines.bounds import ARRIVED, BALANCED
from mtlength.model.engines.jit import helper
from mtlength.model.engines.modes import MINUS_GROWING, PINNED, PLUS_GROWING
from mtlength.model.engines.population import MICROTUBULE, locate
from mtlength.model.engines.record import Row

# Further bits of a mode. A stalled end switches as a growing one does, but stays where it is.
PLUS_STALLED, MINUS_STALLED = 32, 64
# Its latest comet has that number, and appeared at `phase_start` and `comet_start`.
_ADDED = [("comet", "i4"), ("comet_start", "f8"), ("is_outward", "?")]
PLACED = np.dtype([field for field in MICROTUBULE.descr if field[0]] + _ADDED, align=True)


class Space(NamedTuple):
    length: float
    base_stalls: bool
    tip_stalls: bool
    plus_end_out: float
    templated: bool


class Now(NamedTuple):
    """All that it takes to locate the microtubules."""

    microtubules: Any
    modes: np.ndarray
    time: float
    clock: float
    factor: float  # of growth


def with_stalls(modes: np.ndarray) -> np.ndarray:
    """The core's table of modes, with rows for ends that are stalled."""
    table = np.resize(modes, 2 * MINUS_STALLED)
    for own, bit in (("plus_gain", PLUS_STALLED), ("minus_gain", MINUS_STALLED)):
        lost = table[own] * (np.arange(len(table)) & bit > 0)
        for name in (own, "gain", "demand"):
            table[name] -= lost
    return table


@helper
def mirrored(position: float, is_outward: bool, length: float) -> float:
    """From a microtubule's coordinates to the neurite's, or back."""
    return position if is_outward else length - position


@helper
def is_comet(bits: Any) -> bool:
    return bits & (PLUS_GROWING | PLUS_STALLED | PINNED) == PLUS_GROWING


@helper
def is_spent(mode: Row, length: float, factor: float) -> bool:
    """Whether it has no length, and cannot gain any."""
    return length <= ARRIVED and mode.loss > 0 and mode.gain * factor <= mode.loss * BALANCED


@helper
def at_walls(space: Space, bits: Any, is_outward: bool, minus_end: float, length: float) -> Any:
    """The bits, once each growing end that is at a wall has stalled or had a catastrophe."""
    if minus_end + length >= space.length - ARRIVED and bits & PLUS_GROWING:
        stalls = space.tip_stalls if is_outward else space.base_stalls
        bits ^= PLUS_STALLED if stalls else PLUS_GROWING
    if minus_end <= ARRIVED and bits & MINUS_GROWING:
        stalls = space.base_stalls if is_outward else space.tip_stalls
        bits ^= MINUS_STALLED if stalls else MINUS_GROWING
    return bits


@helper
def birth(space: Space, sites: np.ndarray, now: Now, rng: Any) -> tuple[float, bool]:
    """A newborn's place in its own coordinates, and whether it points outward."""
    draw, is_outward = rng.random(), rng.random() < space.plus_end_out
    place = sites[int(draw * len(sites))] if len(sites) else draw * space.length
    # Picking at random soon finds a template among many. Failing that, each is tried in turn.
    count, found = len(now.microtubules) if space.templated and now.time > 0 else 0, 0
    for attempt in range(2 * count):
        other = now.microtubules[int(rng.random() * count) if attempt < count else attempt - count]
        length, minus_end = locate(other, now.modes[other.mode], now.time, now.clock)
        if ARRIVED < mirrored(place, other.is_outward, space.length) - minus_end < length - ARRIVED:
            found += 1
            is_outward = other.is_outward if rng.random() * found < 1 else is_outward
            if attempt < count:
                break
    return mirrored(place, is_outward, space.length), is_outward
