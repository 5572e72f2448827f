"""A neurite in small steps and plain loops, sharing no code with the engines.

Positions are the neurite's own. End 0 is the plus end and end 1 the minus end, and each grows (1),
shrinks (0) or is paused (−1). Each event happens in a step with the chance rate × step.
"""

import numba
import numpy as np

from reference_extended import kinetics

ROOM = 400
SUMS = ("number", "polymer", "plus_out", "comets", "outward_comets", "comet_distance", "crossing")


@numba.njit
def _give_birth(new, ends, states, directions, tags, alive, length, sites, share, templated):
    place = np.random.choice(sites) if len(sites) else length * np.random.random()
    crosses = alive & (np.minimum(ends[:, 0], ends[:, 1]) < place)
    crosses &= np.maximum(ends[:, 0], ends[:, 1]) > place
    crosses[new] = False
    if templated and crosses.any():
        directions[new] = np.random.choice(directions[crosses])
    else:
        directions[new] = 1 if np.random.random() < share else -1
    ends[new], states[new], tags[new], alive[new] = place, 1, 0.0, True


@numba.njit
def _neurite(rates, cell, walls, births, film, steps, dt, seed):
    np.random.seed(seed)
    v_g, v_s, base, gp, gs, pg, ps, sg, sp = rates
    count, dynamic_ends, gamma, scale, floor, half_saturation, total, recycle_time, nucleation = (
        cell
    )
    (length, base_stalls, tip_stalls), (sites, share, templated) = walls, births
    burn_in, tagging, last = steps
    ends, states, tags = np.zeros((ROOM, 2)), np.zeros((ROOM, 2), np.int64), np.zeros((ROOM, 2))
    directions, alive = np.ones(ROOM, np.int64), np.zeros(ROOM, np.bool_)
    for new in range(count):
        _give_birth(new, ends, states, directions, tags, alive, length, sites, share, False)
    free, unavailable, sums, tagged = total, 0.0, np.zeros(len(SUMS)), np.zeros(2)
    for step in range(last):
        factor = free / (half_saturation + free)
        for i in range(count):
            if not alive[i]:
                continue
            size = directions[i] * (ends[i, 0] - ends[i, 1])
            for e in range(2):
                state = states[i, e] if e < dynamic_ends else 0
                outward = directions[i] if e == 0 else -directions[i]
                gap = length - ends[i, e] if outward > 0 else ends[i, e]
                move = min(v_g[e] * factor * dt, gap) if state > 0 else -v_s[e] * dt * (state == 0)
                ends[i, e] += outward * move
                free, unavailable = free - max(move, 0), unavailable + max(-move, 0)
                if e == 0 and move > 1e-12 and step >= burn_in:
                    sums[3:6] += np.array([1, outward > 0, move / dt])
                ratio, draw = (
                    max(floor, base[e] + gamma * (size - scale)) / base[e],
                    np.random.random(),
                )
                if state > 0:
                    turns = move == gap and not (tip_stalls if outward > 0 else base_stalls)
                    state = (
                        0
                        if turns or draw < gs[e] * ratio * dt
                        else -1
                        if 1 - draw < gp[e] * dt
                        else 1
                    )
                elif state < 0:
                    state = 0 if draw < ps[e] * ratio * dt else 1 if 1 - draw < pg[e] * dt else -1
                else:
                    state = 1 if draw < sg[e] * dt else -1 if 1 - draw < sp[e] * dt else 0
                states[i, e] = state
            size = directions[i] * (ends[i, 0] - ends[i, 1])
            low, high = min(ends[i, 0], ends[i, 1]), max(ends[i, 0], ends[i, 1])
            if step == tagging:
                tags[i, 0], tags[i, 1] = film
            tags[i, 0], tags[i, 1] = max(tags[i, 0], low), min(tags[i, 1], high)
            if size < 0:
                unavailable, alive[i] = unavailable + size, False
                if nucleation == 0:
                    _give_birth(
                        i, ends, states, directions, tags, alive, length, sites, share, templated
                    )
                continue
            if step == tagging or step == last - 1:
                tagged[int(step > tagging)] += max(tags[i, 1] - tags[i, 0], 0)
            if step >= burn_in:
                sums[0], sums[1], sums[2] = (
                    sums[0] + 1,
                    sums[1] + size,
                    sums[2] + (directions[i] > 0),
                )
                sums[6] += low < length / 5 < high
        if np.random.random() < nucleation * dt:
            new = np.argmin(alive)
            _give_birth(new, ends, states, directions, tags, alive, length, sites, share, templated)
            count = max(count, new + 1)
        released = unavailable * (1 - np.exp(-dt / recycle_time))
        free, unavailable = free + released, unavailable - released
    outward = (directions[alive] > 0).sum()
    return sums / (last - burn_in), tagged, max(outward, alive.sum() - outward), alive.sum()


def simulate(model, neurite, replicates, step_s):
    """For each quantity, what is above and below the line in each neurite."""
    protocol, dt, film = model.protocol, step_s / 60, neurite.film
    names = "gamma characteristic_length min_catastrophe_rate half_saturation total_tubulin"
    cell = [getattr(model, name) for name in (*names.split(), "tubulin_recycle_time")]
    cell = (model.microtubules, len(model.sides), *map(float, (*cell, model.nucleation_rate or 0)))
    walls = neurite.length, neurite.base == "stall", neurite.tip == "stall"
    births = np.array(neurite.nucleation_sites, float), neurite.plus_end_out, neurite.templated
    steps = tuple(
        round(x / dt) for x in (protocol.burn_in, protocol.tagging_time, protocol.duration)
    )
    given = (
        tuple(np.ascontiguousarray(kinetics(model))),
        cell,
        walls,
        births,
        (film.start, film.stop),
    )
    runs = [_neurite(*given, steps, dt, seed) for seed in range(replicates)]
    sums, tagged, majority, last_number = map(np.array, zip(*runs, strict=True))
    each, one = dict(zip(SUMS, sums.T, strict=True)), np.ones(replicates)
    return {
        "microtubules": (each["number"], one),
        "mean_length": (each["polymer"], each["number"]),
        "plus_out_share": (each["plus_out"], each["number"]),
        "comet_density": (each["comets"], neurite.length * one),
        "comet_flux": (each["comet_distance"], neurite.length * one),
        "outward_comet_share": (each["outward_comets"], each["comets"]),
        "coverage_at_a_fifth": (each["crossing"], one),
        "final_fluorescence": (tagged[:, 1], tagged[:, 0]),
        "final_majority": (majority, last_number),
    }
