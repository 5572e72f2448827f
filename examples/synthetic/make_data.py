"""Simulate the example's three tables, as a lab might have measured them."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import mtlength
from mtlength.inference.synthetic import independent_lengths

GAMMA = 0.01
TRUTH = {
    "measured": {"plus": {"growth_speed": 5.4, "growth_duration": 1.8}, "mean_length": 30},
    "calibration": {"method": "matched"},
    "simulation": {"engine": "event"},
}
HEADER = (
    f"# SYNTHETIC data, simulated by mtlength with gamma = {GAMMA} /um/min, mean length 30 um,\n"
    "# plus-end growth at 5.4 um/min for 1.8 min. No cell was measured.\n"
)


def lengths(model):
    """Microtubules under 2 µm are missed."""
    measured = independent_lengths(model, 300).round(1)
    return pd.DataFrame({"Length": measured[measured >= 2]})


def growth(model):
    """Plus ends filmed for 5 min at a frame a second, so that some growth is cut short."""
    film = {"duration": 65, "tagging_time": 60, "sample_interval": 1 / 60}
    positions = mtlength.simulate(model, replicates=10, trajectories=10, **film).positions
    events = []
    for _, track in positions[positions["time"] >= 60].groupby(["replicate", "microtubule"]):
        tip = track["plus_end"].to_numpy()
        changes = np.diff(np.concatenate(([0], np.diff(tip) > 0, [0])).astype(int))
        for start, stop in zip(*(np.flatnonzero(changes == sign) for sign in (1, -1)), strict=True):
            speed = 1000 * (tip[stop] - tip[start]) / (stop - start)
            events.append((round(speed, 1), stop - start, "yes" if stop < len(tip) - 1 else "no"))
    return pd.DataFrame(events, columns=["Speed", "Duration", "Finished"])


def photoconversion(model):
    """Eight cells, in arbitrary units."""
    pools = mtlength.simulate(model, replicates=8, trajectories=8).pools
    pools = pools.assign(Cell=pools["replicate"] + 1, Time=pools["time"] - 120)
    pools = pools[pools["Time"].isin([0, 2, 5, 10, 15, 20, 30, 45, 60])]
    return pools.assign(Intensity=(850 * pools["fluorescence"]).round())[
        ["Cell", "Time", "Intensity"]
    ]


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    truth = mtlength.calibrate(mtlength.load_config(TRUTH), GAMMA)
    for make in (lengths, growth, photoconversion):
        table = make(truth).to_csv(index=False, float_format="%g")
        (folder / f"{make.__name__}.csv").write_text(HEADER + table)
