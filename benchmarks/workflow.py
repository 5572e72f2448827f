"""Time whole workflows on two cores: ./run python benchmarks/workflow.py

The targets are under 660 baseline replicates for a new study, and under 1,900 for a fresh clone.
Another cell should take at most twice a new study's time, up to lengths of ten runs of growth.
The dendrite example's neurite should add at most 300 to its study.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from engines import seconds_a_baseline_replicate
from mtlength.study import create_study, workflow_root

SNAKEMAKE = ("snakemake", "--cores", "2")
OWN_CELL = """preset: none
measured: {plus: {growth_speed: %g, growth_duration: %g, shrink_speed: %g}, mean_length: %g}"""
TREATED = (workflow_root() / "examples/eb3.yaml").read_text().replace("results/eb3", "results")
DENDRITE = (workflow_root() / "examples/dendrite.yaml").read_text().replace("/dendrite", "")
NO_NEURITE = re.sub(r"neurite:\n( .*\n)+|, plus_end_out: \{.*?\}", "", DENDRITE)
# Each is a config, more arguments, and how many runs to take the median of.
STUDIES = {
    "new study": ("", [], 5),
    "a spindle": (OWN_CELL % (13, 0.3, 20, 4.6), [], 3),
    "lengths of ten runs": (OWN_CELL % (5, 0.5, 10, 24.9), [], 3),
    "the same, slow to grow": (OWN_CELL % (0.5, 2, 40, 9.9), [], 3),
    "the same, slow to shrink": (OWN_CELL % (40, 0.1, 0.5, 39.9), [], 3),
    "an axon, of forty runs": (OWN_CELL % (5, 0.5, 10, 100), [], 3),
    "a plant, with pauses": ("preset: plant_cortex", [], 3),
    "a mammal, with pauses": ("preset: mammalian_interphase", [], 3),
    "two treatments, with errors": (TREATED, [], 3),
    "event, 1,000 replicates": ("simulation: {engine: event, replicates: 1000}", [], 1),
    "dry run, 1,020,000 in all": ("simulation: {engine: event, replicates: 10000}", ["-n"], 1),
}


class Timing(NamedTuple):
    replicates: float  # of the baseline, as it ran just before and after
    seconds: float
    memory: float  # MB, the peak of any one process
    size: float  # MB of results
    profile: dict[str, float]  # seconds by part


def seconds_by_rule(folder, start, stop):
    """From Snakemake's own records. Jobs overlap, so they add up to more than the whole."""
    records = [json.loads(path.read_text()) for path in folder.glob(".snakemake/metadata/*")]
    jobs = {each["job_hash"]: each for each in records}.values()
    if not jobs:
        return {}
    profile = Counter({"before the first job": min(job["starttime"] for job in jobs) - start})
    for job in jobs:
        profile[job["rule"]] += job["endtime"] - job["starttime"]
    profile["after the last job"] = stop - max(job["endtime"] for job in jobs)
    return profile


def timed(command, folder, **options):
    before, start = seconds_a_baseline_replicate(50), time.time()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder, **quiet, **options).pid, 0)
    stop = time.time()
    if status:
        sys.exit(f"This failed: {' '.join(command)}")
    unit = (before + seconds_a_baseline_replicate(50)) / 2
    return Timing(
        replicates=(stop - start) / unit,
        seconds=stop - start,
        memory=usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
        size=sum(path.stat().st_size for path in folder.glob("results/**/*")) / 1e6,
        profile=seconds_by_rule(folder, start, stop),
    )


def new_study(config, arguments):
    with tempfile.TemporaryDirectory() as name:
        create_study(Path(name))
        Path(name, "config.yaml").write_text(config)
        return timed([*SNAKEMAKE, *arguments], Path(name))


def fresh_clone():
    """The README's first command, with nothing downloaded or compiled before."""
    with tempfile.TemporaryDirectory() as name:
        subprocess.run(["git", "clone", "--quiet", workflow_root(), f"{name}/clone"], check=True)
        kept = {key: value for key, value in os.environ.items() if not key.endswith("_CACHE_DIR")}
        cold = kept | {"XDG_CACHE_HOME": f"{name}/cache"}
        return timed(["./run", *SNAKEMAKE], Path(name, "clone"), env=cold)


def report(name, runs, with_profile):
    counts = [run.replicates for run in runs]
    middle = runs[counts.index(statistics.median_low(counts))]
    print(
        f"{name:<26}{middle.seconds:6.1f} s = {middle.replicates:5.0f} baseline replicates of "
        f"{1e3 * middle.seconds / middle.replicates:.0f} ms ({min(counts):.0f} to "
        f"{max(counts):.0f} in {len(runs)}); peak {middle.memory:.0f} MB, "
        f"wrote {middle.size:.0f} MB",
        flush=True,
    )
    for part, seconds in middle.profile.most_common() if with_profile else ():
        print(f"    {part:<24}{seconds:6.1f} s")


def report_the_dendrite():
    """In turn, so that a change in the machine's speed falls on both. The first run compiles."""
    pairs = [(new_study(DENDRITE, []), new_study(NO_NEURITE, [])) for _ in range(4)][1:]
    report("the dendrite example", [whole for whole, _ in pairs], with_profile=True)
    report("the same with no neurite", [plain for _, plain in pairs], with_profile=False)


def main():
    subprocess.run(["mtlength", "compile"], check=True, stdout=subprocess.DEVNULL)
    for name, (config, arguments, count) in STUDIES.items():
        report(name, [new_study(config, arguments) for _ in range(count)], with_profile=not config)
    report_the_dendrite()
    report("fresh clone", [fresh_clone() for _ in range(3)], with_profile=True)


if __name__ == "__main__":
    main()
