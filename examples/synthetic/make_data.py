"""Simulate the example's files, as a lab might have measured a control and a mutant."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import mtlength
from mtlength.calibration import limit
from mtlength_lab import synthetic

CELLS, PIXEL, FRAME = 8, 0.16, 5 / 60  # µm and min
GAMMA = 0.004
# The mutant's plus ends grow as fast but for less long, and its microtubules are shorter.
TRUTHS = {
    "control": {"mean_length": 32, "growth_speed": 5.4, "growth_duration": 1.8},
    "mutant": {"mean_length": 21, "growth_speed": 5.4, "growth_duration": 1.2},
}
HEADER = "# SYNTHETIC data, simulated by make_data.py. No cell was measured.\n"


def cell(truth, rng):
    """Cells differ by 10 % in each of the three."""
    length, speed, duration = rng.lognormal(0, 0.1, 3) * list(truth.values())
    measured = {"mean_length": length, "plus": {"growth_speed": speed, "growth_duration": duration}}
    config = mtlength.load_config({"measured": measured, "calibration": {"method": "matched"}})
    return limit.calibrate(config.targets, GAMMA)


def tracks(model, seed, rng):
    """Comets in a film of 5 min, from a tracker that drops those seen in under 3 frames."""
    points = pd.DataFrame(synthetic.comets(model, seed, 60, FRAME))
    points = points[points.groupby("event")["frame"].transform("size") >= 3]
    x = (points["position"] - points["position"].min() + rng.normal(5, 0.05, len(points))) / PIXEL
    return pd.DataFrame({"Track": points["event"], "Frame": points["frame"], "X": x.round(1)})


def turnover(model, seed, rng):
    """In arbitrary units, every 4 min."""
    (left,) = synthetic.curves(model, 1, seed, 4, 11)
    brightness = rng.uniform(600, 1200) * rng.normal(left, 0.015)
    return pd.DataFrame({"Time": 4 * np.arange(len(left)), "Intensity": brightness.round()})


def lengths(model, seed, rng):
    """Microtubules under 2 µm are missed."""
    (measured,) = synthetic.snapshots(model, 1, seed).round(1)
    return pd.DataFrame({"Length": measured[measured >= 2]})


def save(table, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(HEADER + table.to_csv(index=False, float_format="%g"))


def measured(make, rng):
    """By condition and cell. Each kind of measurement is from cells of its own."""
    return {
        (name, f"cell{number}"): make(cell(truth, rng), int(rng.integers(2**31)), rng)
        for name, truth in TRUTHS.items()
        for number in range(1, CELLS + 1)
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    rng = np.random.default_rng(0)
    for (condition, name), table in measured(tracks, rng).items():
        save(table, folder / "tracks" / condition / f"{name}.csv")
    for make in (turnover, lengths):
        table = pd.concat(measured(make, rng), names=["Genotype", "Cell"]).reset_index([0, 1])
        save(table, folder / f"{make.__name__}.csv")
