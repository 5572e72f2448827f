"""What a fit of all five explanations costs, in baseline replicates. The target is 400.

Each is timed with no solutions kept from another.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import mtlength
from engines import seconds_a_baseline_replicate
from mtlength_lab.lengths import interpolation

rng = np.random.default_rng(0)
PLAIN = rng.gamma(2.5, 14, 300)
CELLS = np.arange(300) // 20
DIFFERING = {"length": PLAIN * rng.lognormal(0, 0.4, 15)[CELLS], "cell": CELLS}
CASES = {
    "300 lengths": ({"length": PLAIN}, {}),
    "100,000 lengths": ({"length": rng.gamma(2.5, 14, 100_000)}, {}),
    "15 cells that differ": (DIFFERING, {}),
    "3 catastrophe steps": ({"length": PLAIN}, {"catastrophe_steps": 3}),
    "3 steps, cells that differ": (DIFFERING, {"catastrophe_steps": 3}),
    "10 steps": ({"length": PLAIN}, {"catastrophe_steps": 10}),
    "10 steps, cells that differ": (DIFFERING, {"catastrophe_steps": 10}),
    "unsuited: too short": ({"length": PLAIN / 12}, {}),
    "unsuited: too alike": ({"length": rng.normal(35, 1, 300)}, {}),
    "unsuited: a long tail": ({"length": rng.lognormal(2.5, 1.3, 300)}, {}),
    "unsuited: two kinds": ({"length": rng.normal(np.repeat([10, 70], 150), 2)}, {}),
}


def seconds_to_fit(columns, cell):
    interpolation._lattice.cache_clear()
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(columns).to_csv(file := Path(folder, "lengths.csv"), index=False)
        lengths = {"file": str(file), "column": "length", "unit": "um"}
        if "cell" in columns:
            lengths["cell"] = {"column": "cell"}
        start = time.perf_counter()
        mtlength.fit(mtlength.load_config({"cell": cell, "data": {"lengths": lengths}}))
        return time.perf_counter() - start


if __name__ == "__main__":
    baseline = np.median([seconds_a_baseline_replicate() for _ in range(3)])
    print(f"A baseline replicate takes {1e3 * baseline:.0f} ms.")
    for name, case in CASES.items():
        seconds = seconds_to_fit(*case)
        print(f"{name:<28} {seconds:5.1f} s {seconds / baseline:5.0f} replicates")
