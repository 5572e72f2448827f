"""The paper's appendix in plain NumPy, sharing no code with the engines.

Arrays are by replicate and microtubule, with a leading axis for the plus and the minus end.
It draws two exponential times for each end in each step, and measures at every step.
"""

import numpy as np


def simulate(model, replicates, seed):
    protocol, rng = model.protocol, np.random.default_rng(seed)
    dt = protocol.time_step_s / 60
    ends = [*model.ends, (0, 0, 1, 1)][:2]  # a fixed end switches, but never moves
    v_g, v_s, catastrophe, rescue = np.array(ends, float).T[:, :, None, None]
    shape = (2, replicates, model.microtubules)

    plus, minus = np.zeros(shape[1:]), np.zeros(shape[1:])
    growing = rng.random(shape) < 0.5
    free, unavailable = np.full(replicates, float(model.total_tubulin)), np.zeros(replicates)
    phase = np.zeros(shape[1:])  # how long each plus end has been growing
    sums = dict.fromkeys(("length", "unavailable", "grown", "growing", "phase", "phases"), 0.0)
    steps, observed = round(protocol.duration / dt), 0
    tagged_from = tagged_to = tagged = None

    for step in range(steps):
        if step == round(protocol.tagging_time / dt):
            tagged_from, tagged_to = tag(minus, plus, protocol.window)
            tagged = np.maximum(tagged_to - tagged_from, 0).sum(axis=1)

        length = plus - minus
        slope = model.gamma * (length - model.characteristic_length)
        t_g = rng.exponential(size=shape) / np.maximum(
            model.min_catastrophe_rate, catastrophe + slope
        )
        t_s = rng.exponential(size=shape) / rescue
        cases = [
            ~growing & (t_s >= dt),  # shrinks throughout
            ~growing & (t_s < dt),  # is rescued
            growing & (t_g < dt) & (t_g + t_s >= dt),  # has a catastrophe
            growing & (t_g >= dt),  # grows throughout
            growing & (t_g + t_s < dt),  # has a catastrophe and is rescued
        ]
        shrinking_time = np.select(cases, [dt, t_s, dt - t_g, 0, t_s])
        growing = cases[1] | cases[3] | cases[4]
        collapsed = (cases[2] | cases[4])[0]
        finished = np.where(collapsed, phase + t_g[0], 0)
        phase = np.select(
            [case[0] for case in cases], [0, dt - t_s[0], 0, phase + dt, dt - t_g[0] - t_s[0]]
        )

        lost = v_s * shrinking_time
        gone = (lost.sum(axis=0) >= length) & (lost.sum(axis=0) > 0)
        lost *= np.divide(length, lost.sum(axis=0), out=np.ones_like(length), where=gone)
        plus, minus = plus - lost[0], minus + lost[1]
        plus = np.where(gone, minus, plus)
        if model.at_zero_length == "reseed":
            growing |= gone
        if tagged is not None:
            tagged_from, tagged_to = np.maximum(tagged_from, minus), np.minimum(tagged_to, plus)

        unavailable += lost.sum(axis=(0, 2))
        waiting = np.exp(-dt / model.tubulin_recycle_time) if model.tubulin_recycle_time else 0
        free += unavailable * (1 - waiting)
        unavailable *= waiting

        wanted = v_g * (dt - shrinking_time) * (free / (model.half_saturation + free))[:, None]
        demand = wanted.sum(axis=(0, 2))
        grown = (
            wanted * np.divide(free, demand, out=np.ones_like(free), where=demand > free)[:, None]
        )
        plus, minus = plus + grown[0], minus - grown[1]
        free = np.maximum(free - grown.sum(axis=(0, 2)), 0)

        if step >= round(protocol.burn_in / dt):
            observed += 1
            sums["length"] += (plus - minus).mean(axis=1)
            sums["unavailable"] += unavailable
            sums["grown"] += grown[0].sum(axis=1)
            sums["growing"] += (dt - shrinking_time[0]).sum(axis=1)
            sums["phase"] += finished.sum(axis=1)
            sums["phases"] += collapsed.sum(axis=1)

    return {
        "mean_length": sums["length"] / observed,
        "mean_unavailable": sums["unavailable"] / observed,
        "mean_growth_speed": sums["grown"] / sums["growing"],
        "mean_growth_duration": sums["phase"] / sums["phases"],
        "final_minus_end": minus.mean(axis=1),
        "final_fluorescence": np.maximum(tagged_to - tagged_from, 0).sum(axis=1) / tagged,
    }


def tag(minus, plus, width):
    """Try every window with an edge on an end, and tag the leftmost of the fullest."""
    starts = np.sort(np.concatenate((minus, plus - width), axis=1), axis=1)[:, :, None]
    overlap = np.minimum(plus[:, None], starts + width) - np.maximum(minus[:, None], starts)
    content = np.maximum(overlap, 0).sum(axis=2)
    best = np.argmax(content >= content.max(axis=1, keepdims=True) * (1 - 1e-9), axis=1)
    start = starts[np.arange(len(starts)), best]
    return np.maximum(minus, start), np.minimum(plus, start + width)
