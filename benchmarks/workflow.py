"""Time whole workflows on two cores: ./run python benchmarks/workflow.py"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from engines import seconds_a_baseline_replicate
from mtlength.study import create_study

STUDIES = {
    "default": ("", []),
    "event, 1,000 replicates": ("simulation: {engine: event, replicates: 1000}", []),
    "dry run, 1,020,000 in all": ("simulation: {engine: event, replicates: 10000}", ["--dry-run"]),
}


def run_study(config, arguments):
    """Seconds, the peak memory of any one process in MB, and the size of the results in MB."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        create_study(folder)
        (folder / "config.yaml").write_text(config)
        start = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        snakemake = subprocess.Popen(["snakemake", "--cores", "2", *arguments], cwd=folder, **quiet)
        _, status, usage = os.wait4(snakemake.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            sys.exit(f"The workflow failed with: {config}")
        size = sum(path.stat().st_size for path in folder.glob("results/**/*"))
        return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), size / 1e6


def main():
    subprocess.run(["mtlength", "compile"], check=True, stdout=subprocess.DEVNULL)
    before = seconds_a_baseline_replicate(50)
    runs = {name: run_study(*study) for name, study in STUDIES.items()}
    unit = (before + seconds_a_baseline_replicate(50)) / 2
    print(f"baseline replicate: {1e3 * unit:.1f} ms")
    for name, (seconds, memory, size) in runs.items():
        print(
            f"{name:<26}{seconds:6.1f} s = {seconds / unit:5.0f} baseline replicates = "
            f"{seconds / runs['default'][0]:.2f} × default; "
            f"peak {memory:.0f} MB, wrote {size:.0f} MB"
        )


if __name__ == "__main__":
    main()
