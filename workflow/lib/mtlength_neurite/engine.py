"""A neurite from one event to the next, by the method and with the parts of the core's engine."""

import math
from typing import Any

import numpy as np

from mtlength.model.engines import bounds
from mtlength.model.engines.jit import kernel
from mtlength.model.engines.modes import (
    ABSENT,
    BOTH_GROWING,
    PINNED,
    PLUS_GROWING,
    Cell,
    Period,
    after_draw,
    growth_factor,
    switching_rates,
)
from mtlength.model.engines.pools import advance, flows_of
from mtlength.model.engines.population import Totals, intervene, locate, recounted
from mtlength.model.engines.queue import due_time, new_queue, reschedule
from mtlength.model.engines.record import trim_intact
from mtlength.model.limits import room_for
from mtlength_neurite import observing, walls
from mtlength_neurite.observing import NO_COMET, Camera, Notebook
from mtlength_neurite.walls import PLACED, STALLED, Space

# What a neurite carries over an interruption, beside its microtubules.
_PROGRESS = np.dtype(
    [(name, "f8") for name in ("time", "free", "unavailable")]
    + [(name, "i8") for name in ("count", "made", "comets", "sample", "frame", "seen")]
)


def run(
    periods: list[tuple[Period, Space]],
    count: int,
    camera: Camera,
    notebook: Notebook,
    stop: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Fill the notebook for one neurite that starts with `count` newborns, and return its film.

    The compiled loop pauses for an intervention, and when it needs room for more microtubules.
    """
    (period, space), later, frames = periods[0], iter(periods[1:]), len(camera.frame_times) - 1
    state = np.array([(0, period.cell.total_tubulin, 0, count, 0, 0, 0, 0, 0)], _PROGRESS)
    progress, microtubules = state[0], np.zeros(count, PLACED)
    while True:
        if period.cell.remove and progress["count"] == len(microtubules):
            room = room_for(progress["count"], 1, progress["time"])
            microtubules = np.resize(microtubules, room)
        seen = np.zeros(frames * len(microtubules), observing.SEEN)
        seen[: progress["seen"]] = notebook.seen[: progress["seen"]]
        notebook = notebook._replace(seen=seen)
        _run_events(*period, space, microtubules, state, camera, notebook, stop, rng)
        if progress["sample"] == len(notebook.samples) or stop[0]:
            return seen[: progress["seen"]]
        if progress["time"] == period.until:
            before, (period, space) = period, next(later)
            intervene(progress, microtubules[: progress["count"]], before.cell, period.cell)


@kernel
def _run_events(
    cell: Cell,
    modes: np.ndarray,
    bends: np.ndarray,
    until: float,
    space: Space,
    microtubules: Any,
    state: np.ndarray,
    camera: Camera,
    notebook: Notebook,
    stop: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Go on from `state[0]` to the last sample, to `until`, or until `microtubules` is full."""
    progress = state[0]
    time, free, unavailable = progress.time, progress.free, progress.unavailable
    clock, count = 0.0, progress.count
    limits = bounds.limits_of(cell, modes, len(microtubules), unavailable)

    for index in range(progress.made, count):  # only at the start, when nothing is a template
        walls.give_birth(
            space, microtubules[index], index, microtubules[:0], modes, (0.0, 0.0), rng
        )
        progress.made += 1
    # Every microtubule is visited first, which draws its next event afresh.
    totals = Totals(0.0, 0.0, 0.0, 0.0)
    for index in range(count):
        totals = recounted(totals, modes, ABSENT, np.int64(microtubules[index].mode))
    due_times, owners = new_queue(len(microtubules), count, time)
    due, index = time if count else np.inf, 0
    birth = np.inf
    if cell.nucleation_rate > 0:
        birth = time + rng.standard_exponential() / cell.nucleation_rate

    while True:
        next_frame = camera.frame_times[progress.frame]
        halt = min(camera.times[progress.sample], next_frame, birth, until)
        flows = flows_of(cell, totals.demand, totals.shedding, totals.treadmill)
        free, unavailable, growth = advance(flows, free, unavailable, min(due, halt) - time)
        time, clock = min(due, halt), clock + growth
        now, factor = (time, clock), growth_factor(free, cell.half_saturation)

        if halt < due:
            living = microtubules[:count]
            if time == until:
                break
            if time == birth:
                walls.give_birth(space, microtubules[count], progress.made, living, modes, now, rng)
                totals = recounted(totals, modes, ABSENT, BOTH_GROWING)
                due, index = reschedule(due_times, owners, count, time)
                count += 1
                progress.made += 1
                birth += rng.standard_exponential() / cell.nucleation_rate
                if count == len(microtubules):
                    break
            elif time == next_frame:
                rows = notebook.seen[progress.seen :]
                observing.take_frame(rows, camera, progress.frame, living, modes, now)
                progress.frame += 1
                progress.seen += count
            else:
                speed = modes[PLUS_GROWING].plus_gain * factor
                observing.take_sample(notebook, camera, progress.sample, living, modes, now, speed)
                row = notebook.samples[progress.sample]
                row.free, row.unavailable = free, unavailable
                progress.sample += 1
                if progress.sample == len(notebook.samples) or stop[0]:
                    break
            continue

        microtubule = microtubules[index]
        old_bits = np.int64(microtubule.mode)
        length, minus_end = locate(microtubule, modes[old_bits], time, clock)

        # Thinning: a candidate drawn at the bounding rate is an event at the true rate.
        plus_rate, minus_rate = switching_rates(modes[old_bits], bends, length)
        draw = (1 - rng.random()) * microtubule.rate_bound
        bits = after_draw(modes[old_bits], old_bits, draw, plus_rate, minus_rate)
        bits = walls.at_walls(space, bits, microtubule.is_outward, minus_end, length)
        is_gone = old_bits & PINNED > 0 or walls.is_gone(modes[bits], length, factor)
        if microtubule.comet != NO_COMET and (is_gone or not walls.is_comet(bits)):
            observing.end_comet(notebook, camera, microtubule, time, minus_end + length)

        if is_gone:
            if cell.recycle_time > 0:
                unavailable = max(unavailable + length, 0.0)
            else:
                free = max(free + length, 0.0)
            if cell.remove:
                totals = recounted(totals, modes, old_bits, ABSENT)
                count -= 1  # the last one takes its place
                microtubules[index] = microtubules[count]
                reschedule(due_times, owners, index, due_time(due_times, count))
                due, index = reschedule(due_times, owners, count, np.inf)
                continue
            living = microtubules[:count]
            walls.give_birth(space, microtubule, progress.made, living, modes, now, rng)
            progress.made += 1
            length, minus_end = 0.0, microtubule.minus_end
            bits = walls.at_walls(space, BOTH_GROWING, microtubule.is_outward, minus_end, length)
            if walls.is_gone(modes[bits], length, factor):  # it waits for more free tubulin
                bits = bits & ~STALLED | PINNED
        if microtubule.comet == NO_COMET and walls.is_comet(bits):
            microtubule.comet, microtubule.phase_start = progress.comets, time
            microtubule.comet_start = minus_end + length
            progress.comets += 1

        length, mode = max(length, 0.0), modes[bits]
        totals = recounted(totals, modes, old_bits, bits)
        microtubule.time, microtubule.clock, microtubule.mode = time, clock, bits
        microtubule.length, microtubule.minus_end = length, minus_end
        trim_intact(microtubule, length, minus_end)

        # The next candidate, unless it could reach zero or a wall before that.
        plus_rate, minus_rate = switching_rates(mode, bends, length)
        rate, hazard = plus_rate + minus_rate, rng.standard_exponential()
        microtubule.rate_bound = math.sqrt(rate * rate + 2 * mode.rate_rise * hazard)
        wait = 2 * hazard / (rate + microtubule.rate_bound)
        if bits & PINNED:
            unpinned = modes[bits & ~PINNED]
            check = bounds.earliest_lift_off(unpinned, free, cell.half_saturation, limits)
        else:
            ahead = space.length - minus_end - length
            check = min(
                walls.earliest_wall(mode.plus_gain, ahead, wait, factor, limits),
                walls.earliest_wall(mode.minus_gain, minus_end, wait, factor, limits),
            )
            if length < mode.loss * wait:
                check = min(check, bounds.earliest_zero(mode, length, factor, limits))
        if check < wait:
            wait, microtubule.rate_bound = max(check, time * 1e-15), np.inf
        due, index = reschedule(due_times, owners, index, time + wait)

    for microtubule in microtubules[:count]:
        length, microtubule.minus_end = locate(microtubule, modes[microtubule.mode], time, clock)
        microtubule.length, microtubule.rate_bound = max(length, 0.0), np.inf
        microtubule.time, microtubule.clock = time, 0.0
    progress.time, progress.free, progress.unavailable = time, free, unavailable
    progress.count = count
