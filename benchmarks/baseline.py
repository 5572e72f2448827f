"""The yardstick: the paper's appendix as a plain numba loop, two draws per end per step."""

import numba
import numpy as np


@numba.njit
def _replicate(ends, gamma, scale, floor, half_saturation, recycle_time, total, count, steps, dt):
    reach = np.zeros((count, 2))  # outward from the origin, so that length is the sum
    growing = np.random.random((count, 2)) < 0.5
    wanted = np.zeros((count, 2))
    free, unavailable, length_sum = total, 0.0, 0.0
    for step in range(steps):
        demand = 0.0
        for i in range(count):
            length = reach[i, 0] + reach[i, 1]
            loss = 0.0
            for e in range(2):
                rate = max(floor, ends[e, 2] + gamma * (length - scale))
                growth_time = np.random.exponential(1 / rate)
                shrink_time = np.random.exponential(1 / ends[e, 3])
                start = min(growth_time, dt) if growing[i, e] else 0.0
                shrinking = min(shrink_time, dt - start)
                growing[i, e] = start == dt or start + shrink_time < dt
                reach[i, e] -= ends[e, 1] * shrinking
                loss += ends[e, 1] * shrinking
                wanted[i, e] = ends[e, 0] * (dt - shrinking)
                demand += wanted[i, e]
            if loss >= length:
                loss = length
                reach[i, 0] = -reach[i, 1]
                growing[i, 0] = growing[i, 1] = True
            unavailable += loss
        released = unavailable * (1 - np.exp(-dt / recycle_time))
        unavailable -= released
        free += released
        factor = free / (half_saturation + free)
        if factor * demand > free:
            factor = free / demand
        free -= factor * demand
        for i in range(count):
            for e in range(2):
                reach[i, e] += factor * wanted[i, e]
        if 5 * step >= steps:
            length_sum += (total - free - unavailable) / count
    return length_sum / (0.8 * steps)


def replicate(model):
    """One replicate's mean length over the last four fifths. Nothing else is recorded."""
    dt = model.protocol.time_step_s / 60
    return _replicate(
        np.array(model.ends, float),
        float(model.gamma),
        model.characteristic_length,
        model.min_catastrophe_rate,
        model.half_saturation,
        model.tubulin_recycle_time,
        model.total_tubulin,
        model.microtubules,
        round(model.protocol.duration / dt),
        dt,
    )
