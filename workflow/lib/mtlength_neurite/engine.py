"""A neurite from one event to the next, by the method and with the parts of the core's engine."""

from typing import Any, NamedTuple

import numpy as np

from mtlength.model.engines import bounds, pools, population, queue
from mtlength.model.engines import modes as table
from mtlength.model.engines.jit import kernel
from mtlength.model.engines.modes import ABSENT, BOTH_GROWING, PINNED, Period
from mtlength.model.engines.record import trim_intact
from mtlength.model.limits import room_for
from mtlength_neurite import observing, walls


class Setup(NamedTuple):
    """What holds throughout a run."""

    camera: observing.Camera
    sites: np.ndarray
    looks: np.ndarray  # a row each, in order: a time, and its sample or frame, with −1 for neither
    stop: np.ndarray  # one flag, set from another thread to abandon the run


class OneEnd(NamedTuple):
    """Of one end, as the core's bounds read it."""

    gain: float
    loss: float


def run(periods: list[Any], setup: Setup, count: int, notebook: Any, rng: Any) -> np.ndarray:
    """Fill the notebook for a neurite that starts with `count` newborns, and return its film.

    Each period comes with its Space. The loop pauses between them, and for more room.
    """
    (period, space), later, film = periods[0], iter(periods[1:]), []
    state, microtubules = np.zeros(1, population.PROGRESS), np.zeros(count, walls.PLACED)
    progress, frames = state[0], np.count_nonzero(setup.looks[:, 2] >= 0)
    progress["free"], progress["count"] = period.cell.total_tubulin, count
    microtubules["mode"] = ABSENT
    while True:
        if progress["time"] == period.until:
            before, (period, space) = period.cell, next(later)
            population.intervene(progress, microtubules[: progress["count"]], before, period.cell)
        if period.cell.remove and progress["count"] == len(microtubules):
            microtubules = np.resize(microtubules, room_for(len(microtubules), 1, progress["time"]))
        seen = np.empty(frames * len(microtubules), observing.SEEN)
        film.append(seen[: _events(period, space, setup, microtubules, state, notebook, seen, rng)])
        if progress["sample"] == len(setup.looks) or setup.stop[0]:
            return np.concatenate(film) if film[1:] else film[0]


@kernel
def _events(
    period: Period,
    space: walls.Space,
    setup: Setup,
    microtubules: Any,
    state: np.ndarray,
    notebook: observing.Notebook,
    seen: np.ndarray,
    rng: np.random.Generator,
) -> int:
    """Go on to the last look or the period's end, or until full. Gives the rows put in `seen`."""
    (cell, modes, bends, until), (camera, sites, looks, stop) = period, setup
    progress, passages, room, filmed = state[0], notebook.passages[0], len(microtubules), 0
    time, free, unavailable = progress.time, progress.free, progress.unavailable
    clock, count, totals = 0.0, progress.count, population.Totals(0.0, 0.0, 0.0, 0.0)
    limits = bounds.limits_of(cell, modes, room, unavailable)
    for each in microtubules[:count]:
        totals = population.recounted(totals, modes, ABSENT, np.int64(each.mode))
    # All are visited first, which draws their next events. The queue's last place is for births.
    dues, owners = queue.new_queue(room + 1, count, time)
    wait = rng.standard_exponential() / cell.nucleation_rate
    due, index = queue.reschedule(dues, owners, room, time + wait)

    while count < room or not cell.remove:
        halt = min(looks[progress.sample, 0], until)
        flows = pools.flows_of(cell, totals.demand, totals.shedding, totals.treadmill)
        free, unavailable, growth = pools.advance(flows, free, unavailable, min(due, halt) - time)
        time, clock = min(due, halt), clock + growth
        factor = table.growth_factor(free, cell.half_saturation)
        if halt < due:
            if time == until:
                break
            now = walls.Now(microtubules[:count], modes, time, clock, factor)
            sample, frame = int(looks[progress.sample, 1]), int(looks[progress.sample, 2])
            if frame >= 0:
                observing.take_frame(seen[filmed:], camera, frame, now)
                filmed += count
            else:
                observing.take_sample(notebook, camera, sample, now)
                row = notebook.samples[sample]
                row.free, row.unavailable = free, unavailable
            progress.sample += 1
            if progress.sample == len(looks) or stop[0]:
                break
            continue
        if index == room:
            wait = rng.standard_exponential() / cell.nucleation_rate
            queue.reschedule(dues, owners, room, time + wait)
            index, count = count, count + 1
            microtubules[index].mode = ABSENT

        # Thinning: a candidate drawn at the bounding rate is an event at the true rate.
        visited = microtubules[index]
        old_bits = np.int64(visited.mode)
        length, minus_end = population.locate(visited, modes[old_bits], time, clock)
        plus_rate, minus_rate = table.switching_rates(modes[old_bits], bends, length)
        draw = (1 - rng.random()) * visited.rate_bound
        bits = table.after_draw(modes[old_bits], old_bits, draw, plus_rate, minus_rate)
        bits = walls.at_walls(space, bits, visited.is_outward, minus_end, length)
        is_unborn = old_bits & PINNED > 0
        is_gone = not is_unborn and walls.is_spent(modes[bits], length, factor)
        if walls.is_comet(old_bits) and (is_gone or not walls.is_comet(bits)):
            observing.end_comet(passages, camera, visited, time, minus_end + length)

        if is_gone and cell.recycle_time > 0:
            unavailable = max(unavailable + length, 0.0)
        elif is_gone:
            free = max(free + length, 0.0)
        if is_gone and cell.remove:
            totals, count = population.recounted(totals, modes, old_bits, ABSENT), count - 1
            microtubules[index] = microtubules[count]  # the last one takes its place
            queue.reschedule(dues, owners, index, queue.due_time(dues, count))
            due, index = queue.reschedule(dues, owners, count, np.inf)
            continue
        if is_gone or is_unborn:
            population.nucleate(visited, progress.made, time, clock)
            progress.made += 1
            now = walls.Now(microtubules[:count], modes, time, clock, factor)
            length, (minus_end, visited.is_outward) = 0.0, walls.birth(space, sites, now, rng)
            bits = walls.at_walls(space, BOTH_GROWING, visited.is_outward, minus_end, length)
            if walls.is_spent(modes[bits], length, factor) and not cell.remove:
                bits = bits & BOTH_GROWING | PINNED  # until there is tubulin to outgrow its loss
        if walls.is_comet(bits) and (is_gone or not walls.is_comet(old_bits)):
            visited.comet, visited.comet_start = progress.phases, minus_end + length
            visited.phase_start, progress.phases = time, progress.phases + 1

        length, mode = max(length, 0.0), modes[bits]
        totals = population.recounted(totals, modes, old_bits, bits)
        visited.time, visited.clock, visited.mode = time, clock, bits
        visited.length, visited.minus_end = length, minus_end
        trim_intact(visited, length, minus_end)

        # The next candidate, unless it could reach zero or a wall before that.
        plus_rate, minus_rate = table.switching_rates(mode, bends, length)
        rate, hazard = plus_rate + minus_rate, rng.standard_exponential()
        visited.rate_bound = np.sqrt(rate * rate + 2 * mode.rate_rise * hazard)
        wait, check = 2 * hazard / (rate + visited.rate_bound), np.inf
        if bits & PINNED:
            unpinned = modes[bits & ~PINNED]
            check = bounds.earliest_lift_off(unpinned, free, cell.half_saturation, limits)
        elif length < mode.loss * wait:
            check = bounds.earliest_zero(mode, length, factor, limits)
        ahead = space.length - minus_end - length
        for gain, gap in ((mode.plus_gain, ahead), (mode.minus_gain, minus_end)):
            if gap < gain * wait and gain > 0 and not bits & PINNED:
                check = min(check, bounds.earliest_edge(OneEnd(gain, 0.0), gap, factor, limits))
        if check < wait:
            wait, visited.rate_bound = max(check, time * 1e-15), np.inf
        due, index = queue.reschedule(dues, owners, index, time + wait)

    for each in microtubules[:count]:
        length, each.minus_end = population.locate(each, modes[each.mode], time, clock)
        each.length, each.rate_bound, each.time, each.clock = max(length, 0.0), np.inf, time, 0.0
    progress.time, progress.free, progress.unavailable = time, free, unavailable
    progress.count = count
    return filmed
