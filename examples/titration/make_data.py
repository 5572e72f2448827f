"""Simulate the example's files: neurons with half, the usual and twice the usual tubulin."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import mtlength
from mtlength.calibration import limit
from mtlength_lab import synthetic

CELLS, FRAMES, FRAME = 8, 240, 2 / 60  # min
LEVELS = {"knockdown": 0.5, "control": 1, "overexpression": 2}
GAMMA, MEAN_LENGTH, SPEED, DURATION, TUBULIN = 0.02, 20, 7.5, 1.1, 700
HEADER = "# SYNTHETIC data, simulated by make_data.py. No cell was measured.\n"


def cell(level, rng):
    """At the usual tubulin, cells differ by 10 % in mean length, speed and duration."""
    size, speed, duration = rng.lognormal(0, 0.1, 3) * (1, SPEED, DURATION)
    plus = {"growth_speed": speed, "growth_duration": duration, "shrink_speed": 12}
    config = mtlength.load_config(
        {
            "preset": "none",
            "measured": {"plus": plus, "mean_length": size * MEAN_LENGTH},
            "cell": {"total_tubulin": size * TUBULIN},
        }
    )
    model = limit.calibrate(config.targets, GAMMA)
    return model.replace(total_tubulin=level * model.total_tubulin)


def comets(model, seed):
    events = synthetic.growth_events(model, seed, FRAMES, FRAME)
    events = events.assign(speed=events["speed"].round(2)).drop(columns="start_length")
    return events.astype({"started": int, "finished": int}).rename(columns=str.capitalize)


def lengths(model, seed):
    return pd.DataFrame({"Length": synthetic.snapshots(model, 1, seed)[0].round(2)}).dropna()


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    rng = np.random.default_rng(0)
    for make in (comets, lengths):
        parts = {
            (condition, number): make(cell(level, rng), int(rng.integers(2**31)))
            for condition, level in LEVELS.items()
            for number in range(1, CELLS + 1)
        }
        table = pd.concat(parts, names=["Condition", "Cell"]).reset_index([0, 1])
        (folder / f"{make.__name__}.csv").write_text(HEADER + table.to_csv(index=False))
