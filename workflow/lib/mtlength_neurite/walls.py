"""What a neurite adds to the core's model: two walls, and births with a place and a direction."""

from typing import Any, NamedTuple

import numpy as np

from mtlength.model.engines import bounds
from mtlength.model.engines.bounds import ARRIVED, BALANCED, Limits
from mtlength.model.engines.jit import helper
from mtlength.model.engines.modes import MINUS_GROWING, PINNED, PLUS_GROWING
from mtlength.model.engines.population import MICROTUBULE, locate, nucleate
from mtlength.model.engines.record import Row
from mtlength_neurite.observing import NO_COMET, mirrored

# Further bits of a mode. A stalled end switches as a growing one does, but stays where it is.
PLUS_STALLED, MINUS_STALLED = 32, 64
STALLED = PLUS_STALLED | MINUS_STALLED

# Its `phase_start` is when its comet appeared, and `comet_start` is where.
PLACED = np.dtype(
    [(name, MICROTUBULE[name]) for name in MICROTUBULE.names or ()]
    + [("comet", "i8"), ("comet_start", "f8"), ("is_outward", "?")],
    align=True,
)


class Space(NamedTuple):
    length: float
    base_stalls: bool
    tip_stalls: bool
    sites: np.ndarray
    plus_end_out: float
    templated: bool


class Motion(NamedTuple):
    """Of one end, as the core's bounds read it."""

    gain: float
    loss: float


def with_stalls(modes: np.ndarray) -> np.ndarray:
    """The core's table of modes, with rows for ends that are stalled."""
    table = np.resize(modes, 2 * MINUS_STALLED)
    for own, bit in (("plus_gain", PLUS_STALLED), ("minus_gain", MINUS_STALLED)):
        lost = table[own] * (np.arange(len(table)) & bit > 0)
        for name in (own, "gain", "demand"):
            table[name] -= lost
    return table


@helper
def is_comet(bits: Any) -> bool:
    return bits & (PLUS_GROWING | PLUS_STALLED | PINNED) == PLUS_GROWING


@helper
def is_gone(mode: Row, length: float, factor: float) -> bool:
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
def earliest_wall(gain: float, gap: float, wait: float, factor: float, limits: Limits) -> float:
    """Infinite if an end cannot cross the gap within the wait."""
    if gain > 0 and gap < gain * wait:
        return bounds.earliest_edge(Motion(gain, 0.0), gap, factor, limits)
    return np.inf


@helper
def _template(
    space: Space, place: float, others: Any, modes: np.ndarray, now: tuple[float, float], rng: Any
) -> int:
    """Any of those that cross the place, each as likely as the next; or −1 if none does.

    Picking at random soon finds one, however many there are. A full search is the last resort.
    """
    chosen, found, count = -1, 0, len(others)
    for attempt in range(2 * count):
        index = int(rng.random() * count) if attempt < count else attempt - count
        other = others[index]
        length, minus_end = locate(other, modes[other.mode], now[0], now[1])
        if ARRIVED < mirrored(place, other.is_outward, space.length) - minus_end < length - ARRIVED:
            if attempt < count:
                return index
            found += 1
            chosen = index if rng.random() * found < 1 else chosen
    return chosen


@helper
def give_birth(
    space: Space,
    new: Row,
    number: int,
    others: Any,
    modes: np.ndarray,
    now: tuple[float, float],
    rng: Any,
) -> None:
    nucleate(new, number, now[0], now[1])  # with no length, so that it cannot be its own template
    draw, sites = rng.random(), space.sites
    place = sites[int(draw * len(sites))] if len(sites) else draw * space.length
    parent = _template(space, place, others, modes, now, rng) if space.templated else -1
    new.is_outward = others[parent].is_outward if parent >= 0 else rng.random() < space.plus_end_out
    new.minus_end, new.comet = mirrored(place, new.is_outward, space.length), NO_COMET
