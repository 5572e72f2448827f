"""Which microtubule is due next: a tournament tree, log N to update and free of branches."""

import numpy as np

from mtlength.engines.jit import helper


@helper
def new_queue(size: int) -> tuple[np.ndarray, np.ndarray]:
    """For each node, the earliest time below it and whose that is. All start due at time 0."""
    owners = np.empty(2 * size, np.int64)
    for node in range(2 * size - 1, 0, -1):
        owners[node] = node - size if node >= size else owners[2 * node]
    # Times are kept as their bits, which sort as they do, because integers compare faster.
    return np.zeros(2 * size, np.int64), owners


@helper
def reschedule(times: np.ndarray, owners: np.ndarray, owner: int, time: float) -> tuple[float, int]:
    """Set one microtubule's time, and return the earliest of all with its owner."""
    one = np.uint64(1)
    node = np.uint64(owner + len(times) // 2)
    bits = np.float64(time).view(np.int64)
    times[node] = bits
    while node > one:
        rival, rival_owner = times[node ^ one], owners[node ^ one]
        owner ^= (owner ^ rival_owner) & -int(rival < bits)
        bits = min(bits, rival)
        node >>= one
        times[node], owners[node] = bits, owner
    return np.int64(bits).view(np.float64), owner
