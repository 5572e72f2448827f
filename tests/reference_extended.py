"""The extended model in small steps of plain NumPy, sharing no code with the engines.

Every microtubule of every replicate is a row of one table, which is kept as an array for each
column. Stages have a leading axis for the plus and the minus end. An end's stage is −1 while it is
paused, 0 while it shrinks, and 1 to k while it grows. Each event happens in a step with the chance
rate × step.
"""

from collections import defaultdict

import numpy as np

from reference import tag

RATES = (
    "growth_to_pause",
    "growth_to_shrink",
    "pause_to_growth",
    "pause_to_shrink",
    "shrink_to_growth",
    "shrink_to_pause",
)


def mean_catastrophe_rate(gp, gs, pg, ps, sg, sp):
    """Over the time spent growing or paused. Each share is a sum over the trees that lead to it."""
    growing, paused = pg * sg + ps * sg + sp * pg, gp * sp + gs * sp + sg * gp
    return (growing * gs + paused * ps) / (growing + paused) if paused else gs


def phi(points, x):
    xs, ys = np.transpose(points or [(0, -1), (1, 0)])
    last_slope = (ys[-1] - ys[-2]) / (xs[-1] - xs[-2])
    return np.interp(x, xs, ys) + last_slope * np.maximum(x - xs[-1], 0)


def catastrophe_rate(model, base, length):
    scale = model.characteristic_length
    rise = model.gamma * scale * phi(model.catastrophe_shape, length / scale)
    return np.maximum(model.min_catastrophe_rate, base + rise)


def kinetics(model):
    """Two speeds, the mean catastrophe rate and the six rates, each as a pair for the two ends."""
    ends = []
    for side, end in zip(model.sides, model.ends, strict=True):
        rates = [getattr(model.transitions(side), name) for name in RATES]
        ends.append((*end[:2], mean_catastrophe_rate(*rates), *rates))
    only_shrinks = (0, model.treadmilling, 1, 0, 0, 0, 0, 0, 0)
    return np.array([*ends, only_shrinks][:2], float).T


def nucleated(cells):
    names = ("minus", "plus", "tagged_from", "tagged_to", "phase")
    rows = {name: np.zeros(len(cells)) for name in names}
    return rows | {"cell": cells, "stage": np.ones((2, len(cells)), int)}


def taken(rows, indices):
    return {name: column.take(indices, axis=-1) for name, column in rows.items()}


def joined(*tables):
    return {name: np.concatenate([rows[name] for rows in tables], axis=-1) for name in tables[0]}


def for_each_end(rows, rng):
    return rng.random((len(rows["cell"]), 2)).T.copy()


def sever(rows, chance, rng):
    """Returns the pieces that were on the minus side of each cut."""
    length = rows["plus"] - rows["minus"]
    cut = np.flatnonzero(rng.random(len(length)) < chance * length)
    pieces, where = taken(rows, cut), rng.uniform(rows["minus"][cut], rows["plus"][cut])
    pieces["plus"][:], pieces["stage"][0], pieces["phase"][:] = where, 0, 0
    rows["minus"][cut], rows["stage"][1, cut] = where, 0
    return pieces


def tag_each_cell(rows, width):
    for cell in np.unique(rows["cell"]):
        own = rows["cell"] == cell
        stretch = tag(rows["minus"][own][None], rows["plus"][own][None], width)
        rows["tagged_from"][own], rows["tagged_to"][own] = stretch[0][0], stretch[1][0]


def simulate(model, replicates, seed, step_s, later=()):
    """`later` holds pairs of a time and the model from then on, with no less tubulin."""
    protocol, rng, dt = model.protocol, np.random.default_rng(seed), step_s / 60
    changes = {round(time / dt): each for time, each in later}
    rows = nucleated(np.repeat(np.arange(replicates), model.microtubules))
    rows["stage"][:] = for_each_end(rows, rng) < 0.5
    unavailable = np.zeros(replicates)
    sums = defaultdict(float)
    observed = 0

    def by_cell(values=None):
        return np.bincount(rows["cell"], values, replicates)

    def fluorescence():
        return by_cell(np.maximum(rows["tagged_to"] - rows["tagged_from"], 0))

    for step in range(round(protocol.duration / dt)):
        if step == 0 or step in changes:
            model = changes.get(step, model)
            v_g, v_s, base, gp, gs, pg, ps, sg, sp = kinetics(model)[:, :, None]
        if step == round(protocol.tagging_time / dt):
            tag_each_cell(rows, protocol.window)
            tagged = fluorescence()
        k = model.catastrophe_steps
        rows["stage"][len(model.sides) :] = 0
        length = rows["plus"] - rows["minus"]
        growing, paused = rows["stage"] > 0, rows["stage"] < 0

        free = np.maximum(model.total_tubulin - by_cell(length) - unavailable, 0)
        factor = (free / (model.half_saturation + free))[rows["cell"]]
        moved = np.where(growing, v_g * factor, -v_s) * ~paused * dt
        rows["plus"] += moved[0]
        rows["minus"] -= moved[1]
        after = rows["plus"] - rows["minus"]
        shed = np.maximum(-moved, 0).sum(axis=0) - np.maximum(-after, 0)
        unavailable = (unavailable + by_cell(shed)) * np.exp(-dt / model.tubulin_recycle_time)
        rows["tagged_from"] = np.maximum(rows["tagged_from"], rows["minus"])
        rows["tagged_to"] = np.minimum(rows["tagged_to"], rows["plus"])

        ratio = catastrophe_rate(model, base, length) / base
        onward = np.where(growing, k * gs * ratio, np.where(paused, ps * ratio, sg))
        draw = for_each_end(rows, rng)
        stage = rows["stage"] + (draw < onward * dt)
        stage[stage > k] = 0
        if model.has_pauses:
            stage[~paused & (1 - draw < np.where(growing, gp, sp) * dt)] = -1
            stage[paused & (1 - draw < pg * dt)] = 1
        at_edge = np.flatnonzero(after >= (model.max_length or np.inf))
        stage[:, at_edge] = np.where(growing[:, at_edge], 0, np.minimum(stage[:, at_edge], 0))
        at_zero = after < 0
        rows["plus"][at_zero] = rows["minus"][at_zero]
        is_removing = model.at_zero_length == "remove"
        stage[:, at_zero] = 0 if is_removing else np.maximum(stage[:, at_zero], 1)
        rows["stage"] = stage

        in_phase = (growing | paused)[0]
        rows["phase"] += dt * in_phase
        ended = in_phase & (stage[0] == 0)
        if step >= round(protocol.burn_in / dt):
            observed += 1
            sums["number"] += by_cell()
            sums["polymer"] += by_cell(length)
            sums["unavailable"] += unavailable
            sums["phase"] += by_cell(rows["phase"] * ended)
            sums["phases"] += by_cell(ended)
            sums["zeros"] += by_cell(at_zero)
        rows["phase"][ended] = 0

        if is_removing:
            births = rng.poisson(model.nucleation_rate * dt, replicates)
            rows = taken(rows, np.flatnonzero(~at_zero))
            pieces = sever(rows, model.severing_rate * dt, rng)
            rows = joined(rows, pieces, nucleated(np.repeat(np.arange(replicates), births)))

    return {
        "mean_microtubules": sums["number"] / observed,
        "mean_length": sums["polymer"] / sums["number"],
        "mean_unavailable": sums["unavailable"] / observed,
        "mean_growth_duration": sums["phase"] / sums["phases"],
        "zero_length_rate": sums["zeros"] / (sums["number"] * dt),
        "final_minus_end": by_cell(rows["minus"]) / by_cell(),
        "final_fluorescence": fluorescence() / tagged,
    }
