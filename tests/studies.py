"""Study folders for the tests that run the real workflow."""

import atexit
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pytest
import yaml

from mtlength.study import create_study

ROOT = Path(__file__).parents[1]
TINY = ROOT / "tests/tiny.yaml"
BIN = Path(sys.executable).parent
GRID_TABLES = ("replicates", "summary", "turnover", "distributions", "positions", "pools")
SUMMARY = "results/tables/summary.parquet"
CALIBRATION = "results/tables/calibration.parquet"  # the quickest target
SIMULATING = {"simulate", "calibrate_matched", "calibration_check_table", "prediction_tables"}
HOSTILE = '=1+1 </script><img src="x" onerror="console.error(1)">, <!-- $x$ `seed`'
FULL = os.environ.get("MTLENGTH_FULL_TESTS") == "1"
TIMEOUT = 900


def need(available, reason):
    """Skip where something is missing, except in a full run, which may skip nothing."""
    if not available:
        (pytest.fail if FULL else pytest.skip)(reason)


def can_run(*command):
    found = shutil.which(command[0])
    return bool(found) and subprocess.run(command, capture_output=True).returncode == 0


def run(*command, succeeds=True, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=TIMEOUT, **options
    )
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done


@cache
def _warm_snakemake():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    server = subprocess.Popen([sys.executable, "-P", ROOT / "tests/warm_snakemake.py"], **pipes)
    atexit.register(server.communicate)
    return server


def run_warm(*command, cwd, succeeds=True):
    """As `run` for the command `snakemake`, but without waiting for its imports each time."""
    server, command = _warm_snakemake(), list(map(str, command))
    with TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
        request = {"command": command, "folder": str(cwd), "environment": dict(os.environ)}
        request |= {"streams": [os.devnull, *map(str, outputs)], "timeout": TIMEOUT}
        print(json.dumps(request), file=server.stdin, flush=True)
        status = int(server.stdout.readline())
        done = subprocess.CompletedProcess(command, status, *(x.read_text() for x in outputs))
    assert status != -signal.SIGALRM, f"It took over {TIMEOUT} s.\n{done.stderr}"
    assert (status == 0) == succeeds, done.stdout + done.stderr
    return done


def python_in(folder):
    """This environment's Python, by a path through that folder."""
    folder.symlink_to(sys.prefix)
    return folder / "bin/python"


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("It never happened.")


class Study:
    def __init__(self, folder):
        self.folder = folder
        self.results = folder / "results"

    @classmethod
    def create(cls, folder):
        create_study(folder)
        shutil.copyfile(TINY, folder / "config.yaml")
        return cls(folder)

    def configure(self, **sections):
        path = self.folder / "config.yaml"
        config = yaml.safe_load(path.read_text())
        for name, value in sections.items():
            config[name] = config.get(name, {}) | value if isinstance(value, dict) else value
        path.write_text(yaml.safe_dump(config))

    def snakemake(self, *arguments, cores=2, **options):
        """With any option for `subprocess`, such as `env`, it is a new process from the start."""
        is_plain = options.keys() <= {"succeeds"} and sys.platform == "linux"
        command = (BIN / "snakemake", *arguments, "--cores", cores)
        return (run_warm if is_plain else run)(*command, cwd=self.folder, **options)

    def start(self, *arguments, **options):
        command = [BIN / "snakemake", *arguments, "--cores", "2"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(command, cwd=self.folder, **quiet, **options)

    def mtlength(self, *arguments, **options):
        return run(BIN / "mtlength", *arguments, cwd=self.folder, **options)

    def planned(self, *arguments):
        """The rules that a run would need."""
        listing = self.snakemake(*arguments, "--dry-run").stdout
        rules = [line for line in listing.splitlines() if line.startswith(("rule ", "localrule "))]
        return {line.split()[1].rstrip(":") for line in rules}

    def table(self, name, results="results"):
        return pd.read_parquet(self.folder / results / "tables" / f"{name}.parquet")

    def contents(self):
        """Of every table, figure and page."""
        found = (self.results.glob(f"{kind}/*") for kind in ("tables", "figures", "pages"))
        return {path.name: path.read_bytes() for paths in found for path in paths}

    def rewrite(self, name, before="", after=""):
        path = self.folder / name
        path.write_text(f"{before}\n{path.read_text()}\n{after}\n")

    def ages(self, pattern):
        return {path.name: path.stat().st_mtime_ns for path in self.results.glob(pattern)}


def assert_same_tables(one, other, names=GRID_TABLES, results="results"):
    for name in names:
        pd.testing.assert_frame_equal(one.table(name, results), other.table(name), check_exact=True)
